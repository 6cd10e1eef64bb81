import { CONTRACTS } from "../contracts";
import { describeCalendars } from "../serve-calendars";
import { describeDocuments } from "../serve-documents";
import { ALL_OFFERED, type IsOffered } from "../serve-offered";
import { type ContractRoute, endpoints } from "../serve-rest";
import { describeRoute, type OperationObject, type RuleOf } from "./describe-route";
import { describeDocs } from "./docs-page";
import { JsonSchemas } from "./json-schemas";

/** The tag of the routes that a contract keeps when its domain is switched off. */
const COMMON = { name: "common", description: "Routes that belong to no one domain, such as sign-in and webhooks." };

/** OpenAPI has one operation per method and path, so a shared one lists the parameters and replies of both. */
function merged(first: OperationObject, second: OperationObject): OperationObject {
  const parameters = new Map(
    [...first.parameters, ...second.parameters].map((given) => [
      given.name,
      { ...given, required: given.in === "path" },
    ]),
  );
  const responses = structuredClone({ ...second.responses, ...first.responses });
  for (const [status, { content = {} }] of Object.entries(responses)) {
    for (const [type, { schema }] of Object.entries(second.responses[status]?.content ?? {})) {
      const own = first.responses[status]?.content?.[type]?.schema;
      content[type] = { schema: own ? { anyOf: [own, schema] } : schema };
    }
  }
  return {
    ...first,
    tags: [...first.tags, ...second.tags],
    summary: `${first.summary}; ${second.summary}`,
    description: `${first.description}\n\n${second.description}`,
    security: first.security.length > 0 && second.security.length > 0 ? first.security : [{ bearer: [] }, {}],
    parameters: [...parameters.values()],
    responses,
  };
}

/** One OpenAPI 3.1 document for every contract, from the route declarations and the graph's access rules. */
export function openApiDocument(
  version: string,
  ruleOf: RuleOf,
  isOffered: IsOffered = ALL_OFFERED,
  domainsOff: readonly string[] = [],
): object {
  const schemas = new JsonSchemas();
  const describe = (served: ContractRoute, _index: number, sharers: readonly ContractRoute[]): OperationObject => {
    const described = describeRoute(served, ruleOf, schemas);
    const { selectedBy } = served.route;
    if (sharers.length === 1) return described;
    const needed = described.parameters.filter((given) => given.required).map(({ name }) => `\`${name}\``);
    return {
      ...described,
      description: `${described.description} This is the ${served.contract.name} route, chosen by \`${selectedBy}\`; it needs ${needed.join(", ")}.`,
    };
  };
  const paths: Record<string, Record<string, OperationObject>> = {};
  for (const sharers of endpoints(isOffered)) {
    const { path, method } = sharers[0].route;
    paths[path] = { ...paths[path], [method.toLowerCase()]: sharers.map(describe).reduce(merged) };
  }
  Object.assign(paths, describeDocs(schemas), describeCalendars(schemas, isOffered), describeDocuments(schemas));
  const ownTags = CONTRACTS.filter(({ domain }) => !domainsOff.includes(domain));
  for (const operation of Object.values(paths).flatMap((methods) => Object.values(methods)))
    Object.assign(operation, {
      tags: operation.tags.map((tag) => (ownTags.some(({ name }) => name === tag) ? tag : COMMON.name)),
    });
  return {
    openapi: "3.1.0",
    info: {
      title: "Foyer REST API",
      version,
      description: "Each route runs on the GraphQL API at `/graphql`.",
      license: { name: "MIT", identifier: "MIT" },
    },
    servers: [{ url: "/" }],
    tags: [...ownTags, ...(ownTags.length < CONTRACTS.length ? [COMMON] : [])].map(({ name, description }) => ({
      name,
      description,
    })),
    paths,
    components: { schemas: schemas.components, securitySchemes: { bearer: { type: "http", scheme: "bearer" } } },
  };
}
