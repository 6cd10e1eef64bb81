// A probe is one way of asking for data. `read(caller)` gives the pieces of the answer, each with its place.

import { execute, getNamedType, isAbstractType, isLeafType, parse } from "graphql";
import { buildSubgraph, declarationsOf } from "#kernel/internal";
import { lenientSchema } from "../../testing/isolation/call";
import { aim, exampleHeaders } from "../support/aim-route";
import { SUBGRAPHS } from "../support/modules";
import { ROUTES } from "../support/openapi";
import { requiredOf } from "../support/sample-operations";
import { entitiesOfCollection, entitiesOfField, entityOfType } from "./entities";

const subgraphs = SUBGRAPHS.map(buildSubgraph).map(({ schema, declared }) => ({
  declared,
  schema: lenientSchema(schema),
}));

function callOf({ name, args }) {
  const given = [requiredOf(args), args.some((arg) => arg.name === "first") && "first: 5"].filter(Boolean).join(", ");
  return given ? `${name}(${given})` : name;
}

/**
 * All of a type, down to the second entity on each path. Longer paths are the same steps again, and the gateway makes
 * a join across subgraphs by `_entities`, which is probed for every entity.
 */
function everythingOf(schema, type, path = []) {
  if (isLeafType(type)) return "";
  if (isAbstractType(type))
    return `{ ${schema.getPossibleTypes(type).map((own) => `... on ${own} ${everythingOf(schema, own, path)}`)} }`;
  const isEntity = (own) => Boolean(declarationsOf(own).load);
  const within = [...path, type];
  const isOpen = (next) => (!isEntity(next) ? !within.includes(next) : within.filter(isEntity).length < 2);
  const fields = Object.values(type.getFields())
    .filter(({ name }) => !/Connection$/.test(type.name) || name === "nodes")
    .filter((field) => !callOf(field).includes("$id") && isOpen(getNamedType(field.type)));
  return `{ __typename ${fields.map((field) => `${callOf(field)} ${everythingOf(schema, getNamedType(field.type), within)}`)} }`;
}

function piecesOf(value, place) {
  if (typeof value === "string") return [{ place, text: value }];
  if (Array.isArray(value)) return value.flatMap((item) => piecesOf(item, place));
  return Object.entries(value ?? {}).flatMap(([name, inner]) => piecesOf(inner, `${place}.${name}`));
}

function graphProbe(schema, place, query, variableValues) {
  const document = parse(query);
  return {
    async read({ ctx }) {
      const { data, errors = [] } = await execute({
        schema,
        document,
        variableValues,
        contextValue: ctx.as(ctx.actor),
      });
      return piecesOf([data.found, errors.map(({ message }) => message)], place);
    },
  };
}

/** Each query, and each entity in each subgraph. `rowsOf(entities)` gives the rows whose ids are tried. */
export function graphProbes(rowsOf) {
  const idsOf = (entities) => [...new Set(rowsOf(entities).map(({ row }) => String(row.id)))];
  return subgraphs.flatMap(({ schema, declared }) => [
    ...Object.values(declared.getQueryType().getFields()).flatMap((field) => {
      const body = `{ found: ${callOf(field)} ${everythingOf(declared, getNamedType(field.type))} }`;
      if (!body.includes("$id")) return graphProbe(schema, field.name, body);
      // An open query can take an id that is no entity's, such as a hold's.
      const ids = /^(anyone|any user)/.test(declarationsOf(field).access.label)
        ? idsOf(entitiesOfType(getNamedType(field.type)))
        : idsOf(entitiesOfField(field));
      return ids.map((id) => graphProbe(schema, field.name, `query ($id: ID!) ${body}`, { id }));
    }),
    ...(schema.getType("_Entity")?.getTypes() ?? []).map(({ name }) =>
      graphProbe(
        schema,
        `_entities.${name}`,
        `query ($all: [_Any!]!) { found: _entities(representations: $all) { ... on ${name} ${everythingOf(declared, declared.getType(name))} } }`,
        { all: idsOf(entityOfType(name)).map((id) => ({ __typename: name, id })) },
      ),
    ),
  ]);
}

const entitiesOfType = (type) => (declarationsOf(type).load ? entityOfType(type.name) : []);

/** A PDF's text is compressed, so no marker would show in it. It is drawn from fields that the graph's probes read. */
const isTextRead = ({ method, operation }) =>
  method === "GET" && !operation.responses[200]?.content?.["application/pdf"];

/** Each route that reads, aimed at each of the rows. An order's holder also tries their link, where a route takes one. */
export function routeProbes(app, samples, rowsOf) {
  return ROUTES.filter(isTextRead).flatMap((route) => {
    const { description, parameters } = route.operation;
    const takesLink = parameters.some(({ name }) => name === "token");
    const { targets } = aim(route, samples, app.outside.url, (collection) => rowsOf(entitiesOfCollection(collection)));
    const get = async (url, token) => {
      const { bytes } = await app.http("GET", url, { token, headers: exampleHeaders(route) });
      return { place: `GET ${route.path}`, text: bytes.toString() };
    };
    return targets.map(({ url }) => ({
      isForStaff: !/anyone|any user|the buyer|customer or above/.test(description),
      read: async ({ token, link }) => [
        await get(url, token),
        ...(takesLink && link ? [await get(`${url}?${link}`)] : []),
      ],
    }));
  });
}

/** Whatever calendar link a caller can make must show no more than they may read. */
export function linkProbes(app, customerIds, resourceIds) {
  const probe = (mutation, argument) => (id) => ({
    async read({ token }) {
      const create = `mutation ($id: ID!) { issued: ${mutation}(${argument}: $id) { url feed { id } } }`;
      const { data } = await app.graphql(create, { id }, { token });
      if (!data) return [];
      const { body } = await app.http("GET", new URL(data.issued.url).pathname);
      await app.sql("delete from itineraries.calendar_feeds where id = $1", [data.issued.feed.id]);
      return [{ place: `a link from ${mutation}`, text: body.replaceAll("\r\n ", "") }];
    },
  });
  return [
    ...customerIds.map(probe("createCustomerCalendarFeed", "customerId")),
    ...resourceIds.map(probe("createResourceCalendarFeed", "resourceId")),
  ];
}
