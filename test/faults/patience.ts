import { setTimeout as pause } from "node:timers/promises";
import { MINUTE } from "#kernel";

/** Long enough for a process to start on a crowded machine, and for a lost job to be offered again. */
export const PATIENCE = 3 * MINUTE;

/** The first truthy answer. It asks seldom, since the processes under test need the cores. */
export async function eventually(ask, what) {
  const deadline = Date.now() + PATIENCE;
  let answer = await ask();
  while (!answer) {
    if (Date.now() > deadline) throw new Error(`Timed out waiting for ${what}`);
    answer = await pause(200).then(ask);
  }
  return answer;
}
