export { CONTRACTS } from "./contracts";
export { serveDocs } from "./openapi/docs-page";
export { openApiDocument } from "./openapi/document";
export { graphql, textOf } from "./operation";
export { serveCalendars } from "./serve-calendars";
export { serveDocuments } from "./serve-documents";
export { offeredBy } from "./serve-offered";
export { serveRest, strayErrorHandler } from "./serve-rest";
