import { HOUR, later, MINUTE } from "#kernel";

/** When to ask a provider again: after a quarter of the matter's age, between a minute and an hour. */
export function nextCheck(createdAt: Date, now: Date): Date {
  return later(now, Math.min(HOUR, Math.max(MINUTE, (now.getTime() - createdAt.getTime()) / 4)));
}
