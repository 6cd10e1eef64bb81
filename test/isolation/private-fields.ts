// Who may read each private column. It is written apart from the product's rules, so that it can disagree with them.
import { isAtLeast } from "#kernel";

/** The tenant's staff of the role or above, with any one of the scopes. With none listed, any scope will do. */
const staff = (role, ...scopes) => ({ role, scopes });
const both = (role, area) => staff(role, `${area}.read`, `${area}.write`);

/** Whoever holds the token of the row's order, or has proved its address. */
const BUYER = "buyer";
/** Only whoever has proved the address of the row's customer. */
const CUSTOMER = "customer";
const THAT_USER = "that user";

const orders = staff("admin", "orders.read", "refunds.write");
const guests = both("staff", "guests");
const diary = both("staff", "appointments");
const tours = both("staff", "tours");
const catalogue = both("staff", "catalog");
const frontDesk = both("staff", "reservations");
const cashiers = both("staff", "folios");
const books = both("manager", "accounting");
const invoices = both("manager", "invoices");
const tokens = staff("admin", "tokens.manage");
const members = staff("admin", "members.manage");
const webhooks = staff("admin", "webhooks.manage");

const READERS = [
  ["appointments.bookings", "contact_name contact_email contact_phone notes client_reference", diary, BUYER],
  ["appointments.client_profiles", "preferences", diary, guests, CUSTOMER],
  ["appointments.time_off", "reason", diary],
  ["catalog.bookings", "customer_name customer_email customer_phone pickup_location", tours, BUYER],
  ["catalog.bookings", "channel_note staff_note", tours],
  ["catalog.ingest_events", "provider_payload", tours],
  ["catalog.items", "description", catalogue],
  ["catalog.publish_jobs", "note", catalogue],
  ["catalog.signing_keys", "name", staff("admin", "tours.write")],
  ["commerce.attention_items", "note", orders],
  ["commerce.orders", "buyer_name buyer_email buyer_phone buyer_document", orders, BUYER],
  ["commerce.refunds", "note", orders],
  ["commerce.waitlist_entries", "buyer_name buyer_email buyer_phone", orders],
  ["events.tickets", "holder_name holder_email holder_phone", orders, both("operator", "checkins"), BUYER],
  ["events.tickets", "qr_code", orders, BUYER],
  ["identity.access_tokens", "name", tokens],
  ["itineraries.calendar_feeds", "label", tokens, guests, diary, CUSTOMER],
  ["identity.customers", "first_name last_name email phone date_of_birth", guests, diary, CUSTOMER],
  ["identity.external_logins", "told_email", THAT_USER],
  ["identity.memberships", "invited_email", members],
  ["identity.oauth_clients", "name", tokens],
  ["identity.tenants", "email phone", staff("customer")],
  ["identity.tenants", "sales_email", staff("admin", "*")],
  ["identity.tenants", "custom_settings", staff("staff")],
  ["identity.users", "email", members, THAT_USER],
  ["identity.users", "claimed_email", THAT_USER],
  ["integrations.audit_entries", "user_email", members],
  ["integrations.audit_entries", "token_name", tokens],
  ["integrations.emails", "recipient subject", staff("admin", "*")],
  ["integrations.webhook_deliveries", "body", webhooks],
  ["integrations.webhooks", "description", webhooks],
  ["invoices.billing_details", "name tax_number address email", invoices, cashiers],
  ["invoices.lines", "description", invoices, { ...orders, isOnlyForOrders: true }, BUYER],
  ["social.profiles", "phone date_of_birth", THAT_USER],
  ["stays.debts", "party description", books],
  ["stays.folio_charges", "description", cashiers],
  ["stays.folio_payments", "reference", cashiers],
  ["stays.housekeeping_tasks", "notes", both("operator", "housekeeping")],
  ["books.journal_entries", "memo", books],
  ["books.journal_lines", "memo", books],
  ["stays.pos_orders", "notes", both("operator", "pos")],
  ["stays.reservations", "guest_name guest_last_name guest_email guest_phone", frontDesk, cashiers, BUYER],
  ["stays.reservations", "notes cancellation_reason", frontDesk],
  ["stays.reviews", "author comment", guests],
];

export const PRIVATE_FIELDS = READERS.flatMap(([table, columns, ...readers]) =>
  columns.split(" ").map((column) => ({ table, column, name: `${table}.${column}`, readers })),
);

/** A column with a name like these must be listed above, or else below. */
export const LOOKS_PRIVATE = /(^|_)(email|phone|notes?|memo|birth|document|payload)$/;

export const NOT_MARKED = [
  // A hotel publishes these.
  "stays.properties.email",
  "stays.properties.phone",
  // Every invoice states these.
  "invoices.sellers.email",
  "invoices.sellers.phone",
  // These are in no reply.
  "identity.customers.mistyped_email",
  "identity.customers.respelt_email",
  "identity.sign_in_codes.email",
  "identity.spare_sign_in_codes.email",
];

/** Nobody may read these, and their stored values serve as their markers. */
export const LOOKS_SECRET = /^sealed_|(secret|refresh|code|token)_hash$/;

function isReader(caller, reader, row) {
  if (reader === THAT_USER) return caller.ctx.actor.userId === (row.user_id ?? row.id);
  const isOwnCustomer = caller.customerId !== undefined && [row.id, row.customer_id].includes(caller.customerId);
  if (reader === CUSTOMER)
    return isOwnCustomer || (caller.customerId !== undefined && row.subject_id === caller.customerId);
  if (reader === BUYER) return isOwnCustomer || (caller.orderIds ?? []).includes(row.order_id ?? row.id);
  const { role, scopes, isOnlyForOrders } = reader;
  if (isOnlyForOrders && !row.order_id) return false;
  const hasScope = (scope) => caller.scopes.includes("*") || caller.scopes.includes(scope);
  return isAtLeast(caller.role, role) && (scopes.length === 0 || scopes.some(hasScope));
}

export const mayRead = (caller, { field, row }) => field.readers.some((reader) => isReader(caller, reader, row));
