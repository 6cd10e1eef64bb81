import type { FastifyRequest } from "fastify";
import { Failure, invalid } from "#kernel";
import type { Dialect } from "../contract";
import { communityDialect } from "./dialect";

/** The flat spelling of an event's location, which a request may use in place of the nested one. */
const FLAT_NAMES: Readonly<Record<string, string>> = {
  "location.name": "location_name",
  "location.address": "location_address",
  "location.latitude": "location_lat",
  "location.longitude": "location_lng",
};

function isFlat({ body }: FastifyRequest): boolean {
  return Buffer.isBuffer(body) && /"location_(name|address|lat|lng)"/.test(body.toString());
}

/** For the routes that take either spelling: a refusal names the location as the request did. */
export const namingLocationAsSent: Partial<Dialect> = {
  failure(failure, request) {
    const { kind, code, facts } = failure;
    if (!facts.fields || !isFlat(request)) return communityDialect.failure(failure, request);
    const renamed = invalid(
      facts.fields.map(({ path, message }) => ({ path: [FLAT_NAMES[path.join(".")] ?? path].flat(), message })),
    );
    return communityDialect.failure(new Failure(kind, code, renamed.message, { ...facts, ...renamed.facts }), request);
  },
};
