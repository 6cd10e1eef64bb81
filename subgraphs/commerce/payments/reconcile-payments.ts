import { type Schedule, SECOND } from "#kernel";
import { advancePayment } from "./advance-payment";
import { advanceDue } from "./next-check";
import { Payments } from "./payment.entity";
import { settlePayment } from "./settle-payment";

/** Finishes attempts that a crash, a timeout or a lost notification left open. */
export const reconcilePayments: Schedule = {
  name: "reconcile-payments",
  everyMilliseconds: 15 * SECOND,
  run: (ctx) =>
    advanceDue(ctx, Payments.from, async (own, id) => {
      const outcome = await advancePayment(own, id);
      return (tx) => settlePayment(tx, id, outcome);
    }),
};
