import type { Module } from "#kernel";
import { Bookings } from "./bookings/booking.entity";
import { Resources, TimeOffs } from "./resources/resource.entity";
import { Services } from "./services/service.entity";
import { Claims } from "./slots/claim.entity";

export const entities: Module["entities"] = [Bookings, Resources, TimeOffs, Services, Claims];
