import type { Contract } from "../contract";
import { hotelDialect } from "./dialect";
import { integratorRoutes, rateTierHooks } from "./integrators";
import { staysRoutes } from "./stays-routes";

export const hotel: Contract = {
  name: "hotel",
  domain: "stays",
  description:
    "Hotels: rooms, rates, reservations, folios, housekeeping, POS and the books. Ids are integers. Amounts are in the property's major unit.",
  dialect: { ...hotelDialect, ...rateTierHooks },
  routes: [...staysRoutes, ...integratorRoutes(staysRoutes)],
};
