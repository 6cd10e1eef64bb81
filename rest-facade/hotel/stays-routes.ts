import type { Route } from "../route";
import { ariRoutes } from "./ari.routes";
import { bookRoutes } from "./books.routes";
import { exportRoutes } from "./exports.routes";
import { folioRoutes } from "./folios.routes";
import { frontDeskRoutes } from "./front-desk.routes";
import { guestRoutes } from "./guests.routes";
import { housekeepingRoutes } from "./housekeeping.routes";
import { posRoutes } from "./pos.routes";
import { propertyRoutes } from "./properties.routes";
import { rateRoutes } from "./rates.routes";
import { reportRoutes } from "./reports.routes";
import { reservationRoutes } from "./reservations.routes";
import { roomTypeRoutes } from "./room-types.routes";
import { roomRoutes } from "./rooms.routes";

/** Every route whose operation the `stays` subgraph serves. */
export const staysRoutes: readonly Route[] = [
  ...propertyRoutes,
  ...roomTypeRoutes,
  ...roomRoutes,
  ...rateRoutes,
  ...ariRoutes,
  ...reservationRoutes,
  ...frontDeskRoutes,
  ...folioRoutes,
  ...guestRoutes,
  ...housekeepingRoutes,
  ...posRoutes,
  ...bookRoutes,
  ...reportRoutes,
  ...exportRoutes,
];
