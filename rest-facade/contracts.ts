import type { Contract } from "./contract";
import { hotelDialect } from "./hotel/dialect";
import { integratorRoutes, rateTierHooks } from "./hotel/integrators";
import { ticketing } from "./ticketing";

export const CONTRACTS: readonly Contract[] = [
  ticketing,
  {
    name: "hotel",
    description: "Hotel.",
    dialect: { ...hotelDialect, ...rateTierHooks },
    routes: integratorRoutes([]),
  },
];
