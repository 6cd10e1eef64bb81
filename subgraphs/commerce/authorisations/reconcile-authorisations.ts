import { type Schedule, SECOND } from "#kernel";
import { advanceDue } from "../payments/next-check";
import { Authorisations, CardTransfers } from "./authorisation.entity";
import { advanceAuthorisation } from "./authorise-card";
import { advanceTransfer } from "./transfer-money";

/** Notices cards that payers gave to the provider, and finishes what a crash or a timeout left open. */
export const reconcileAuthorisations: Schedule = {
  name: "reconcile-authorisations",
  everyMilliseconds: 15 * SECOND,
  async run(ctx) {
    await advanceDue(ctx, CardTransfers.from, advanceTransfer);
    await advanceDue(ctx, Authorisations.from, advanceAuthorisation);
  },
};
