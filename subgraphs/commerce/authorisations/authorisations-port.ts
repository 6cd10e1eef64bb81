import type { Authorisations as AuthorisationsPort } from "../port";
import { captureOf, factsOf, loadCurrentAuthorisation } from "./authorisation.entity";
import { advanceAuthorisation, beginAuthorisation, releaseCard } from "./authorise-card";
import { advanceTransfer, beginCapture, beginRefund } from "./transfer-money";

export const authorisations: AuthorisationsPort = {
  async current(ctx, bookingId) {
    const authorisation = await loadCurrentAuthorisation(ctx, bookingId);
    return authorisation && factsOf(ctx, authorisation);
  },
  capture: captureOf,
  beginAuthorisation,
  advanceAuthorisation,
  beginCapture,
  beginRefund,
  advanceTransfer,
  release: releaseCard,
};
