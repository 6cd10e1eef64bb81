import autocannon from "autocannon";

const CONNECTIONS = 16;
const WARM_UP_SECONDS = 8;
const TURN_SECONDS = 5;
const TURNS = 5;

/** One request, and the exact body that must come back. */
export interface Exchange {
  readonly method: "GET" | "POST";
  readonly path: string;
  readonly body?: string;
  readonly expected: string;
}

export interface Contender {
  readonly name: string;
  readonly url: string;
  readonly exchanges: readonly Exchange[];
}

/** Throws if any reply is wrong, because an error is fast too. */
async function requestsPerSecond({ name, url, exchanges }: Contender, seconds: number): Promise<number> {
  let [right, wrong] = [0, 0];
  const { errors, duration } = await autocannon({
    url,
    connections: CONNECTIONS,
    duration: seconds,
    requests: exchanges.map(({ expected, ...request }) => ({
      ...request,
      headers: request.body ? { "content-type": "application/json" } : {},
      onResponse: (status: number, body: string) => (status === 200 && body.trimEnd() === expected ? right++ : wrong++),
    })),
  });
  if (wrong + errors > 0) throw new Error(`${name} gave ${wrong} wrong replies and ${errors} errors`);
  return right / duration;
}

/** Warms each contender, then gives them turns in rotation, so that a busy moment hits all alike. Returns medians. */
export async function measureInTurns(contenders: readonly Contender[]): Promise<Record<string, number>> {
  for (const contender of contenders) await requestsPerSecond(contender, WARM_UP_SECONDS);
  const rates = new Map(contenders.map((contender): [Contender, number[]] => [contender, []]));
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [contender, own] of rates) own.push(Math.round(await requestsPerSecond(contender, TURN_SECONDS)));
  }
  for (const [{ name }, own] of rates) console.log(`${name.padEnd(12)} requests a second: ${own.join(", ")}`);
  return Object.fromEntries(
    [...rates].map(([{ name }, own]) => [name, own.toSorted((a, b) => a - b)[Math.floor(TURNS / 2)] ?? 0]),
  );
}
