import type { Module } from "#kernel";
import { Bookings } from "./bookings/booking.entity";
import { DepartureHolds, Departures } from "./departures/departure.entity";
import { IngestEvents } from "./ingest/event.entity";
import { Mappings } from "./mappings/mapping.entity";
import { PublishJobs } from "./publishing/publish-job.entity";
import { SigningKeys } from "./signing/signing-key.entity";
import { Drafts, Tours, Variants } from "./tours/tour.entity";

export const entities: Module["entities"] = [
  Bookings,
  Departures,
  DepartureHolds,
  IngestEvents,
  Mappings,
  PublishJobs,
  SigningKeys,
  Variants,
  Drafts,
  Tours,
];
