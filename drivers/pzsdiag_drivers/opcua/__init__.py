"""OPC UA by subscription. No Write and no Call."""
