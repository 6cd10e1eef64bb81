import { Redis } from "ioredis";

/** A Redis that the tests may empty; `.ci/run` starts one. Each worker has its own database, so suites never meet. */
export const TEST_REDIS_URL =
  process.env.TEST_REDIS_URL &&
  Object.assign(new URL(process.env.TEST_REDIS_URL), { pathname: `/${process.env.JEST_WORKER_ID}` }).href;

/** `describe` if there is a Redis. If not, the block is skipped, and the run says so. */
export function describeWithRedis(name, tests) {
  if (TEST_REDIS_URL) return describe(name, tests);
  process.stderr.write(`Skipped "${name}": set TEST_REDIS_URL to a Redis that may be emptied, as .ci/run does.\n`);
  return describe.skip(name, tests);
}

export async function withRedis(work) {
  const client = new Redis(TEST_REDIS_URL);
  try {
    return await work(client);
  } finally {
    client.disconnect();
  }
}

export const emptyRedis = () => withRedis((client) => client.flushdb());
