import { createInterface } from "node:readline";
import { request } from "undici";
import type { SeededSite } from "./latency";
import { AMOUNTS, LINES_PER_BILL, RESORT, RESORT_MONTH } from "./seed/journal";
import { idOf } from "./world";

/** Streams the resort's month, checking that each bill comes once, in order and whole. Returns the seconds it took. */
export async function timeCsvExport({ url, token, world }: SeededSite): Promise<number> {
  const started = performance.now();
  const { body } = await request(`${url}/api/v1/export/journal.csv?period=${RESORT_MONTH}`, {
    headers: { authorization: `Bearer ${token}`, "x-property-id": idOf("hotel", RESORT) },
  });
  let lines = -1;
  for await (const line of createInterface({ input: body })) {
    const bill = Math.floor((world.rows - 1 - lines) / LINES_PER_BILL);
    const isRight =
      lines < 0
        ? line.includes("entry_id,date,")
        : line.includes(`"Restaurant, bill ${bill}"`) && line.endsWith(`,${AMOUNTS[lines % LINES_PER_BILL]},IDR`);
    if (!isRight) throw new Error(`Line ${lines + 2} of the export is wrong: ${line.slice(0, 300)}`);
    lines++;
  }
  if (lines !== world.rows) throw new Error(`The export has ${lines} lines, not ${world.rows}`);
  return (performance.now() - started) / 1000;
}
