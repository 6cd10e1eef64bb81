import type { AnyTable } from "#kernel";
import { Bookings } from "./bookings/booking.entity";
import { DepartureHolds, Departures } from "./departures/departure.entity";
import { IngestEvents } from "./ingest/event.entity";
import { IngestKeys } from "./ingest/ingest-key.entity";
import { Mappings } from "./mappings/mapping.entity";
import { PublishJobs } from "./publishing/publish-job.entity";
import { IngestNonces } from "./signing/nonce.entity";
import { SigningKeys } from "./signing/signing-key.entity";
import { Drafts, Tours, Variants } from "./tours/tour.entity";

export const entities: readonly AnyTable[] = [
  Bookings,
  DepartureHolds,
  Departures,
  Drafts,
  IngestEvents,
  IngestKeys,
  IngestNonces,
  Mappings,
  PublishJobs,
  SigningKeys,
  Tours,
  Variants,
];
