import { appointments } from "./appointments";
import { community } from "./community";
import type { Contract } from "./contract";
import { hotelDialect } from "./hotel/dialect";
import { integratorRoutes, rateTierHooks } from "./hotel/integrators";
import { ticketing } from "./ticketing";
import { tours } from "./tours";

const hotel: Contract = {
  name: "hotel",
  description: "Hotel.",
  dialect: { ...hotelDialect, ...rateTierHooks },
  routes: integratorRoutes([]),
};

export const CONTRACTS: readonly Contract[] = [ticketing, hotel, appointments, tours, community];
