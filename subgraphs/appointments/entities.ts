import type { AnyTable } from "#kernel";
import { Bookings } from "./bookings/booking.entity";
import { ClientProfiles } from "./clients/client.entity";
import { Conflicts } from "./resources/conflict.entity";
import { Resources, TimeOffs } from "./resources/resource.entity";
import { Services } from "./services/service.entity";
import { Claims } from "./slots/claim.entity";

export const entities: readonly AnyTable[] = [
  Bookings,
  Claims,
  ClientProfiles,
  Conflicts,
  Resources,
  Services,
  TimeOffs,
];
