// What is asked before and after the upgrade. Reads go in this order both times, since a route leaves an audit entry.

/** Writes selections of every field that needs no argument. An entity that has a list of its own gives only its id. */
function selector(release) {
  const { getNamedType, isLeafType, isRequiredArgument } = release.load("graphql");
  const nodeOf = (type) => getNamedType(type.getFields?.().nodes?.type);
  const roots = Object.values(release.schema.getQueryType().getFields());
  const listed = new Set(roots.map(({ type }) => nodeOf(getNamedType(type))));
  const select = (wrapped, above = []) => {
    const type = getNamedType(wrapped);
    if (isLeafType(type)) return "";
    if (nodeOf(type))
      return above.length > 0
        ? `nodes { ${select(nodeOf(type), above)} }`
        : `nodes { ${select(nodeOf(type))} } pageInfo { hasNextPage endCursor }`;
    const fields = Object.values(type.getFields()).filter(({ args }) => !args.some(isRequiredArgument));
    const isEntity = fields.some(({ name }) => name === "id");
    if (isEntity && above.length > 0 && (listed.has(type) || above.length > 2 || above.includes(type))) return "id";
    return fields
      .map((field) => [field.name, select(field.type, [...above, type])])
      .map(([name, inner]) => (inner ? `${name} { ${inner} }` : name))
      .join(" ");
  };
  return { roots, select };
}

/** Every root field that needs no argument, and those whose arguments are given here. */
function staffQueries(release, roots, tenant, isHotel) {
  const range = { from: release.day(-3), to: release.day(31) };
  const period = release.day(0).slice(0, 7);
  const given = {
    salesByDay: range,
    appointmentReport: { input: range },
    managedSession: { id: tenant.sessionId },
    hotelChannelProduction: range,
    hotelSourceOfBusiness: range,
    hotelOccupancy: range,
    hotelDailyRevenue: { date: release.day(-1) },
    hotelProfitAndLoss: { period },
    hotelTrialBalance: { period },
    hotelRates: { filter: { from: release.day(20), to: release.day(25) } },
  };
  const { isRequiredArgument } = release.load("graphql");
  return roots
    .filter(({ name, args }) => name in given || !args.some(isRequiredArgument))
    .filter(({ name }) => isHotel || !/^(hotel|housekeeping|pos|tour)/.test(name))
    .map(({ name }) => [name, given[name] ?? {}]);
}

function hotelPaths(release, { closedStay, openStay, customers }) {
  const [range, period] = [`from=${release.day(-3)}&to=${release.day(25)}`, `period=${release.day(0).slice(0, 7)}`];
  return {
    ...named("properties room-types rooms guests reservations channel/bookings hk/rooms coa journal-entries"),
    ...named("ar/invoices ap/bills export/coa.csv"),
    availability: `availability?check_in=${release.day(20)}&check_out=${release.day(23)}&adults=2`,
    rates: `rates?from=${release.day(20)}&to=${release.day(25)}`,
    "closed reservation": `reservations/${closedStay.number}`,
    "closed folio": `folios/${closedStay.folioNumber}`,
    "open folio": `folios/${openStay.folioNumber}`,
    invoice: `folios/${closedStay.folioNumber}/invoice.pdf`,
    "guest with no dot": `guests/${customers.noDot.number}`,
    "daily revenue": `reports/daily-revenue?date=${release.day(-1)}`,
    "trial balance": `reports/trial-balance?${period}`,
    "profit and loss": `reports/profit-loss?${period}`,
    occupancy: `reports/occupancy?${range}`,
    "channel production": `reports/channel-production?${range}`,
    "journal export": `export/journal.csv?${period}`,
  };
}

const named = (paths) => Object.fromEntries(paths.split(" ").map((path) => [path, path]));
const under = (prefix, paths) => Object.entries(paths).map(([name, path]) => [name, `${prefix}/${path}`]);

function staffPaths(release, tenant, isHotel) {
  const dates = `start_date=${release.day(-3)}&end_date=${release.day(31)}`;
  const day = `events/${tenant.eventId}/days/${tenant.dayId}`;
  const everyTenant = [
    ...under(`/v1/tenants/${tenant.id}`, {
      ...named("events commercial-policy"),
      sessions: `${day}/sessions`,
      seats: `${day}/sessions/${tenant.sessionId}/seats`,
    }),
    ...under("/api/v1", {
      ...named("tenants services resources customers bookings webhooks"),
      deliveries: `webhooks/${tenant.webhook.number}/deliveries`,
      "revenue analytics": `analytics/revenue?${dates}`,
      "booking analytics": `analytics/bookings?${dates}`,
    }),
  ];
  if (!isHotel) return everyTenant;
  return [
    ...everyTenant,
    ...under("/api/v1", hotelPaths(release, tenant)),
    ...under("/v1", named("me catalog/items catalog/items/featured ops/bookings channel-mappings")),
    ["tour", `/v1/catalog/items/${tenant.tourSlug}`],
    ["ingest event", `/v1/ingest/bookings/events/${tenant.appliedEventId}`],
  ];
}

class Recorder {
  reads = [];
  problems = [];

  constructor(release) {
    Object.assign(this, { release }, selector(release));
  }

  /** A refusal that was not expected is a problem, so that a mistyped read cannot pass for a test. */
  async read(name, request, status = 200) {
    const reply = await this.release.send(request);
    if (reply.status !== status || reply.body.errors)
      this.problems.push(`${name}: ${JSON.stringify(reply).slice(0, 400)}`);
    this.reads.push({ name, request, reply });
    return reply.body;
  }

  /** A list is also read from a cursor that the release gave out. */
  async query(who, caller, field, args = {}, selection = undefined) {
    const { type, args: known } = this.roots.find(({ name }) => name === field);
    const ask = (more, fields) => this.release.operation(caller, field, { ...args, ...more }, fields);
    const isList = known.some(({ name }) => name === "after");
    const fields = selection ?? this.select(type);
    const { data } = await this.read(`${who}: ${field}`, ask(isList ? { first: 30 } : {}, fields));
    if (!isList || !(data?.[field]?.nodes.length > 1)) return;
    const { pageInfo } = (await this.release.ok(ask({ first: 1 }, "pageInfo { endCursor }"))).data[field];
    const key = ["id", "cursor", "date"].find((name) => name in data[field].nodes[0]);
    const page = ask({ first: 2, after: pageInfo.endCursor }, key ? `nodes { ${key} }` : fields);
    await this.read(`${who}: ${field} from a cursor`, page);
  }

  get(who, caller, name, path, status) {
    return this.read(`${who}: GET ${name}`, { path, token: caller?.token, headers: caller?.headers }, status);
  }

  async getFromCursor(who, caller, name, path, cursorOf) {
    const cursor = cursorOf(await this.get(who, caller, `${name}, first page`, `${path}?limit=1`));
    if (!cursor) this.problems.push(`${name} has no second page`);
    await this.get(who, caller, `${name} from a cursor`, `${path}?limit=1&cursor=${encodeURIComponent(cursor)}`);
  }
}

/** Lists that an owner may not read, or not in full, since they span tenants. */
const NOT_FOR_OWNERS = ["tenants", "contentReports", "events", "communityEvents"];

async function readAsStaff(recorder, { lotus, mare }) {
  const { release, roots } = recorder;
  const tenants = Object.entries({ lotus, mare });
  for (const [who, tenant] of tenants)
    for (const [field, args] of staffQueries(release, roots, tenant, tenant === lotus))
      if (!NOT_FOR_OWNERS.includes(field)) await recorder.query(who, tenant, field, args);
  for (const [who, tenant] of tenants) {
    const caller = { token: tenant.token, headers: { "x-admin-role": "ADMIN" } };
    for (const [name, path] of staffPaths(release, tenant, tenant === lotus))
      await recorder.get(who, caller, name, path);
  }
  for (const name of ["reservations", "guests", "journal-entries", "channel/bookings"])
    await recorder.getFromCursor("lotus", lotus, name, `/api/v1/${name}`, findCursor);
  await recorder.getFromCursor("anyone", null, "events", "/v1/events", findCursor);
}

const findCursor = (body) => JSON.stringify(body).match(/"next_?cursor":"([^"]+)"/i)?.[1];

async function readAsBuyers(recorder, { lotus, mare }) {
  const each = (state, orders) => Object.entries(orders).map(([kind, order]) => [`${state} ${kind}`, order]);
  const { refunded, expired, awaitingGateway } = lotus;
  const others = { refunded, expired, awaitingGateway, stripe: mare.paid, pix: mare.awaitingPix };
  const money = "{ amount currency }";
  const selection = `id status buyer { name email } total ${money} refunded ${money} serviceFee ${money} expiresAt
    lines { id kind description amount ${money} } payments { id status nextAction { type pixCode } }
    tickets { id qrCode holderName status } reservations { ref status checkIn total ${money} guest { name } }
    tourBookings { reference tourDate } appointments { id status startsAt }`;
  for (const [who, order] of [...each("paid", lotus.paid), ...each("unpaid", lotus.toPay), ...Object.entries(others)]) {
    await recorder.query(`${who} buyer`, order, "order", { id: order.id }, selection);
    const link = `?token=${order.token}&email=${encodeURIComponent(order.email)}`;
    await recorder.get(`${who} buyer`, null, "order", `/v1/orders/${order.id}${link}`);
    if (/seat|stripe/.test(who))
      await recorder.get(`${who} buyer`, null, "tickets", `/v1/orders/${order.id}/tickets${link}`);
  }
  const { pathname, search } = new URL(lotus.link);
  await recorder.get("anyone", null, "the link in an e-mail", pathname + search);
}

async function readAsOthers(recorder, { lotus, mare, dewi, manager, photoId, postId }) {
  const { release } = recorder;
  const slots = `service_id=${lotus.serviceId}&start_date=${release.day(21)}&end_date=${release.day(21)}`;
  const open = {
    event: `/v1/events/${lotus.eventId}`,
    "lotus seats": `/v1/sessions/${lotus.sessionId}/seats`,
    "mare seats": `/v1/sessions/${mare.sessionId}/seats`,
    slots: `/api/v1/availability?${slots}`,
    photo: `/api/v1/photos/${photoId}`,
    "customer calendar": lotus.calendars.customer.path,
    "resource calendar": lotus.calendars.resource.path,
  };
  for (const [name, path] of Object.entries(open)) await recorder.get("anyone", null, name, path);
  const community = {
    ...named("users/me events tickets/me feed"),
    market: `events/${lotus.marketId}`,
    followers: `users/${dewi.id}/followers`,
    comments: `posts/${postId}/comments`,
  };
  for (const [who, person] of Object.entries({ dewi, manager })) {
    for (const [name, path] of under("/api/v1", community)) await recorder.get(who, person, name, path);
    for (const field of ["viewer", "me", "myTenants"]) await recorder.query(who, person, field);
    await recorder.query(who, person, "myOrders", {}, "nodes { id status total { amount } }");
  }
  for (const field of ["events", "communityEvents"])
    await recorder.query("dewi", dewi, field, {}, "nodes { id name slug kind status organizer { id name } }");
  await recorder.query("dewi", dewi, "post", { id: postId });
  await recorder.query("lotus", lotus, "hold", { id: lotus.holdId });
  const { parent, child, oauth, revoked } = lotus.tokens;
  await recorder.get("parent token", parent, "rooms", "/api/v1/rooms");
  await recorder.query("token made by a token", child, "orders", {}, "nodes { id status }");
  await recorder.get("token made by a token", child, "rooms", "/api/v1/rooms", 403);
  await recorder.get("OAuth token", oauth, "reservations", "/api/v1/reservations");
  await recorder.get("revoked token", revoked, "rooms", "/api/v1/rooms", 401);
  await recorder.get("mare", mare, "another tenant's folio", `/api/v1/folios/${lotus.closedStay.folioNumber}`, 404);
}

async function recordReads(release, handles) {
  // Any process that opens the backup first gives the unseen events their positions.
  await release.foyer.services.feed.start();
  const recorder = new Recorder(release);
  await readAsStaff(recorder, handles);
  await readAsBuyers(recorder, handles);
  await readAsOthers(recorder, handles);
  return recorder;
}

module.exports = { recordReads };
