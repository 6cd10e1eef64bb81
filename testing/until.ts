import { setTimeout as pause } from "node:timers/promises";

/** Waits for something that another task or process does. Business time moves by the test clock instead. */
export async function until<Value>(
  check: () => Value | Promise<Value>,
  what = "a condition",
): Promise<NonNullable<Value>> {
  const deadline = performance.now() + 300_000;
  // Ever less often, because a check can take more processor time than the work that it waits for.
  for (let wait = 5; performance.now() < deadline; wait = Math.min(wait * 1.5, 100)) {
    const result = await check();
    if (result) return result;
    await pause(wait);
  }
  throw new Error(`Timed out waiting for ${what}`);
}
