import type { Contract } from "../contract";
import { catalogRoutes } from "./catalog.routes";
import { toursDialect } from "./dialect";
import { ingestRoutes } from "./ingest.routes";
import { mappingRoutes } from "./mappings.routes";
import { opsRoutes } from "./ops.routes";
import { publishRoutes } from "./publish.routes";

export const tours: Contract = {
  name: "tours",
  domain: "catalog",
  description:
    "Tours: the catalogue and its publishing, signed booking events from channels, operations and channel mappings. Amounts are in major units.",
  dialect: toursDialect,
  routes: [...catalogRoutes, ...publishRoutes, ...ingestRoutes, ...opsRoutes, ...mappingRoutes],
};
