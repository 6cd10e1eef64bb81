import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";

const PORTS_PER_WORKER = 1000;
const FIRST = 10_000 + (Number(process.env.JEST_WORKER_ID) % 20) * PORTS_PER_WORKER;
const given = new Set();

async function isFree(port) {
  const probe = createServer().listen(port, "127.0.0.1");
  const listening = await once(probe, "listening").catch(() => null);
  if (listening) await once(probe.close(), "close");
  return listening !== null;
}

/**
 * A loopback port for a process that starts later, or starts again. It lies below those that the system gives out,
 * in a range of this worker's own, so that no other suite takes it meanwhile.
 */
export async function reservePort() {
  const port = FIRST + randomInt(PORTS_PER_WORKER);
  if (given.has(port)) return reservePort();
  given.add(port);
  return (await isFree(port)) ? port : reservePort();
}
