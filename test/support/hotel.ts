import { randomUUID } from "node:crypto";
import { DAY } from "#kernel";

/** A new sandbox tenant with the sample hotel, worked through REST. Dates are days from the day it opened. */
export async function openHotel(app, { timezone = "Asia/Jakarta" } = {}) {
  const tenant = await app.newTenant({ timezone });
  const options = (body, more) => ({ token: tenant.token, body, key: randomUUID(), ...more });
  const hotel = {
    tenant,
    rest: (method, path, body, more) => app.rest(method, `/api/v1${path}`, options(body, more)),
    ok: (method, path, body, more) => app.ok(method, `/api/v1${path}`, options(body, more)),
    get: (path, more) => hotel.ok("GET", path, undefined, more),
    list: async (path) => (await hotel.get(path)).data,
    /** The root field's value. */
    graph: async (query, variables) => Object.values(await app.data(query, variables, { token: tenant.token }))[0],
    graphError: (query, variables) => app.errorCode(query, variables, { token: tenant.token }),
    /** A refusal's status with its fields, or else its code. */
    async refusal(method, path, body, more) {
      const { status, body: reply } = await hotel.rest(method, path, body, more);
      return [status, ...(reply.error?.fields ? Object.keys(reply.error.fields) : [reply.error?.code])];
    },
    day: (offset) => new Date(Date.parse(hotel.property.today) + offset * DAY).toISOString().slice(0, 10),
    room: (type = "superior", plan = "flex") => ({ room_type_id: hotel.types[type], rate_plan_id: hotel.plans[plan] }),
    booking: (from, to, { type, plan, ...more } = {}) => ({
      check_in: hotel.day(from),
      check_out: hotel.day(to),
      rooms: [{ ...hotel.room(type, plan), adults: 2 }],
      primary_guest: { first_name: "Ayu", last_name: "Kartika", email: "ayu@example.com" },
      ...more,
    }),
    book: (from, to, more) => hotel.ok("POST", "/reservations", hotel.booking(from, to, more)),
    act: ({ id }, action, body) => hotel.ok("POST", `/reservations/${id}/${action}`, body),
    post: ({ folio_id }, what, body) => hotel.ok("POST", `/folios/${folio_id}/${what}`, body),
    folio: ({ folio_id }) => hotel.get(`/folios/${folio_id}`),
    offer: async (from, to, type = "superior") =>
      (await hotel.list(`/availability?check_in=${hotel.day(from)}&check_out=${hotel.day(to)}&adults=2`)).find(
        ({ room_type_id }) => room_type_id === hotel.types[type],
      ),
    left: async (from, to, type) => (await hotel.offer(from, to, type)).available,
    /** Each account's debits less credits, for those that are not zero. */
    async balances(period = "2099-12") {
      const accounts = await hotel.list(`/reports/trial-balance?period=${period}`);
      return Object.fromEntries(
        accounts.filter(({ balance }) => balance !== 0).map(({ code, balance }) => [code, balance]),
      );
    },
    events: async (topic) =>
      (
        await app.sql("select payload from kernel.outbox where tenant_id = $1 and topic = $2 order by id", [
          tenant.id,
          topic,
        ])
      ).map(({ payload }) => payload),
  };
  const byCode = (rows) => Object.fromEntries(rows.map(({ code, id }) => [code, id]));
  hotel.property = await hotel.ok("POST", "/sandbox/reset");
  hotel.types = byCode(await hotel.list("/room-types"));
  hotel.plans = byCode((await hotel.graph("{ hotelRatePlans { nodes { code id: number } } }")).nodes);
  [hotel.outlet] = (
    await hotel.graph("{ posOutlets { nodes { id: number tables { id: number } menu { id: number } } } }")
  ).nodes;
  return hotel;
}
