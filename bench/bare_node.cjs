// The other yardstick: modbus-serial clients that only poll. Prints the fields of a `Load`.
const ModbusClient = require("modbus-serial");
const { setTimeout: sleep } = require("node:timers/promises");

const [firstPort, count, period, seconds] = process.argv.slice(2).map(Number);
const WARM_UP_MS = 3000;
let polls = 0;
let late = 0;
let skipped = 0;

async function poll(client, due) {
  for (;;) {
    await sleep(Math.max(0, due - performance.now()));
    const behind = Math.max(0, performance.now() - due);
    const missed = Math.floor(behind / period);
    polls += 1;
    skipped += missed;
    late += missed + Number(behind % period > period / 2);
    await client.readDiscreteInputs(0, 64);
    due += (missed + 1) * period;
  }
}

function counters() {
  const { user, system } = process.cpuUsage();
  return [performance.now() / 1000, polls, late, (user + system) / 1e6, skipped];
}

async function main() {
  const clients = Array.from({ length: count }, () => new ModbusClient());
  for (const [n, client] of clients.entries()) {
    await client.connectTCP("127.0.0.1", { port: firstPort + n });
    client.setID(1);
    client.setTimeout(10000);
  }
  const start = performance.now();
  clients.forEach((client, n) => poll(client, start + (n * period) / count));
  await sleep(WARM_UP_MS);
  const before = counters();
  await sleep(seconds * 1000);
  console.log(JSON.stringify(counters().map((value, index) => value - before[index])));
  process.exit(0);
}

main();
