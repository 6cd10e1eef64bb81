import { setTimeout as pause } from "node:timers/promises";

/** Waits for something that another task or process does. Business time moves by the test clock instead. */
export async function until(check, what = "a condition") {
  for (const deadline = Date.now() + 90_000; Date.now() < deadline; await pause(10)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`Timed out waiting for ${what}`);
}
