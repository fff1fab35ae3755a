// An OPC UA server that shares no code with the driver under test.
//
//   node server.mjs PORT PKI_FOLDER
//
// Prints "ready". Each line of standard input is a JSON list of [node, value] pairs, which are set in
// order; the answer is the number of open sessions. Ends when standard input does.
import { createInterface } from "node:readline";
import { DataType, OPCUACertificateManager, OPCUAServer, StatusCodes } from "node-opcua";

const [port, folder] = process.argv.slice(2);
const server = new OPCUAServer({
  port: Number(port),
  host: "127.0.0.1",
  hostname: "127.0.0.1",
  serverCapabilities: { minSupportedSampleRate: 0 },
  serverCertificateManager: new OPCUACertificateManager({
    rootFolder: folder,
    automaticallyAcceptUnknownCertificate: true,
  }),
  userCertificateManager: new OPCUACertificateManager({ rootFolder: `${folder}/users` }),
  userManager: { isValidUser: (name, password) => name === "monitor" && password === "only-for-tests" },
});
await server.initialize();

const space = server.engine.addressSpace;
const namespace = space.registerNamespace("urn:example:counters");
const types = { Occupied: DataType.Boolean, Axles: DataType.UInt16, Volts: DataType.Float };
const nodes = {};
for (const [name, dataType] of Object.entries(types)) {
  nodes[name] = namespace.addVariable({
    organizedBy: space.rootFolder.objects,
    nodeId: `s=${name}`,
    browseName: name,
    dataType,
    minimumSamplingInterval: 0,
  });
  nodes[name].setValueFromSource({ dataType, value: dataType === DataType.Boolean ? false : 0 });
}
await server.start();
console.log("ready");

for await (const line of createInterface({ input: process.stdin })) {
  for (const [name, value] of JSON.parse(line)) {
    if (value === null) nodes[name].setValueFromSource({ dataType: DataType.Null }, StatusCodes.BadDeviceFailure);
    else nodes[name].setValueFromSource({ dataType: types[name], value });
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
  console.log(`ok ${server.currentSessionCount}`);
}
process.exit(0);
