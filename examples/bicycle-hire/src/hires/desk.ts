import { conflict, defineTopic, HOUR, ownedOrNotFound, type Schedule, type Transaction, transact } from "foyer-graph";
import { type Hire, Hires, hireStates } from "./hire.entity.js";

/** It has an audience, so webhooks and the activity feed offer it. */
export const hireCollected = defineTopic<{ hireId: string; orderId: string }>("bicycle_hire.collected", {
  role: "staff",
  scope: "bicycles.desk",
});

export async function collectHire(tx: Transaction, id: string): Promise<Hire> {
  const hire = ownedOrNotFound(tx.actor, await tx.lock(Hires, id), "Bicycle hire");
  const now = tx.clock.now();
  if (now < hire.startsAt || now >= hire.endsAt)
    throw conflict("HIRE_NOT_DUE", `These bicycles are for the opening hours of ${hire.date}`);
  hireStates.move(hire, "collected");
  tx.publish(hireCollected, hire.tenantId, { hireId: hire.id, orderId: hire.orderId });
  return hire;
}

export const markMissedHires: Schedule = {
  name: "mark-missed-bicycle-hires",
  everyMilliseconds: HOUR,
  run: (ctx) =>
    transact(ctx, async (tx) => {
      const over = { status: "booked", endsAt: { $lte: tx.clock.now() } } as const;
      // Whatever is locked, or past the limit, waits for the next run.
      for (const hire of await tx.lockAll(Hires, over, { limit: 1000, skipLocked: true }))
        hireStates.move(hire, "missed");
    }),
};
