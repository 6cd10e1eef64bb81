// Which rows an id can name. An id argument or path parameter that fits nothing here fails its test.
import { getNamedType } from "graphql";
import { idArgumentsOf } from "../../testing/isolation/made-up-arguments";

/** The tables that hold each entity's ids. One with no table belongs to no tenant. */
const TABLES = {
  AccessToken: ["identity.access_tokens"],
  Appointment: ["appointments.bookings"],
  AppointmentClient: ["identity.customers", "appointments.client_profiles"],
  AppointmentResource: ["appointments.resources"],
  AppointmentService: ["appointments.services"],
  AppointmentTimeOff: ["appointments.time_off"],
  AttentionItem: ["commerce.attention_items"],
  AuditEntry: ["integrations.audit_entries"],
  CalendarFeed: ["itineraries.calendar_feeds"],
  ContentReport: [],
  Customer: ["identity.customers"],
  Dispute: ["commerce.disputes"],
  Document: [],
  Email: ["integrations.emails"],
  Event: ["events.events"],
  EventDay: ["events.days"],
  Extra: ["commerce.extras"],
  FailedJob: [],
  HotelCharge: ["stays.folio_charges"],
  HotelDebt: ["stays.debts"],
  HotelFolio: ["stays.folios"],
  HotelGuest: ["identity.customers"],
  HotelProperty: ["stays.properties"],
  HotelRatePlan: ["stays.rate_plans"],
  HotelReservation: ["stays.reservations"],
  HotelReview: ["stays.reviews"],
  HotelRoom: ["stays.rooms"],
  HotelRoomType: ["stays.room_types"],
  HousekeepingTask: ["stays.housekeeping_tasks"],
  JournalEntry: ["books.journal_entries"],
  Invoice: ["invoices.invoices"],
  Member: ["identity.memberships"],
  OAuthClient: ["identity.oauth_clients"],
  Order: ["commerce.orders"],
  OrderChange: ["commerce.order_changes"],
  OrderLine: ["commerce.order_lines"],
  Payment: ["commerce.payments"],
  Photo: [],
  PosMenuItem: ["stays.menu_items"],
  PosOrder: ["stays.pos_orders"],
  PosOutlet: ["stays.outlets"],
  Post: [],
  PromoCode: ["commerce.promo_codes"],
  Refund: ["commerce.refunds"],
  SaleTerms: ["commerce.sale_terms"],
  Seat: ["events.seats"],
  SeatPlan: ["events.seat_plans"],
  ScheduleChange: ["commerce.schedule_changes"],
  Session: ["events.sessions"],
  TaxRule: ["commerce.tax_rules"],
  Tenant: ["identity.tenants"],
  Ticket: ["events.tickets"],
  Tour: ["catalog.items"],
  TourBooking: ["catalog.bookings"],
  TourChannelMapping: ["catalog.channel_mappings"],
  TourDeparture: ["catalog.departures"],
  TourDraft: ["catalog.items"],
  TourIngestEvent: ["catalog.ingest_events"],
  TourPublishJob: ["catalog.publish_jobs"],
  TourSigningKey: ["catalog.signing_keys"],
  TourVariant: ["catalog.variants"],
  User: ["identity.users"],
  Webhook: ["integrations.webhooks"],
  WebhookDelivery: ["integrations.webhook_deliveries"],
};

/** Operations, arguments and path segments that are not named after their entity. */
const ALIASES = {
  rotateOAuthClientSecret: "OAuthClient",
  callOff: "Session",
  setHotelFolioBilling: "HotelFolio",
  waiveHotelCharge: "HotelFolio",
  transferHotelCharges: "HotelFolio",
  voidHotelCharge: "HotelFolio",
  menu: "PosMenuItem",
  toFolio: "HotelFolio",
  toRoom: "HotelRoom",
  "check-subdomain": "Tenant",
  "photo-upload": "Photo",
  calendar: "CalendarFeed",
};

const ENTITIES = Object.keys(TABLES);
const capitalised = (word) => word[0].toUpperCase() + word.slice(1);
/** "roomType" is a HotelRoomType. A word such as "order" fits several, and then all are tried. */
const entitiesCalled = (word) => ENTITIES.filter((name) => name.endsWith(ALIASES[word] ?? capitalised(word)));

function found(entities, what) {
  if (entities.length === 0) throw new Error(`${what} names no known entity: add it to test/isolation/entities.ts`);
  return entities;
}

/** A plain `id` is of the entity that the field is named after, or returns. Any other says so itself, as `tourId`. */
export function entitiesOfArgument({ name, type }, { path, isRequired }) {
  const subjects = ENTITIES.filter(
    (entity) => (ALIASES[name] ?? capitalised(name)).endsWith(entity) || getNamedType(type).name === entity,
  );
  const id = path.split(".").at(-1);
  const entities = id === "id" ? subjects : entitiesCalled(id.replace(/Ids?$/, ""));
  return isRequired ? found(entities, `${name}'s ${id}`) : entities;
}

export const entitiesOfField = (field) =>
  idArgumentsOf(field.args)
    .filter(({ isRequired }) => isRequired)
    .flatMap((argument) => entitiesOfArgument(field, argument));

export const entitiesOfCollection = (collection) =>
  found(entitiesCalled(collection.replaceAll("_", "-")), `The path segment ${collection}`);

export const entityOfType = (name) => found(name in TABLES ? [name] : [], `The type ${name}`);

/** The samples of these entities, if there are any. The sweep and the routes' control say so when there are none. */
export function rowsAmong(entities, samples) {
  return samples.filter(({ table }) => entities.some((entity) => TABLES[entity].includes(table)));
}

export function samplesOf(entities, samples) {
  return [...new Set(entities.flatMap((entity) => TABLES[entity]))].flatMap((table) => {
    const own = samples.filter((sample) => sample.table === table);
    if (own.length === 0) throw new Error(`${table} needs demo data`);
    return own;
  });
}
