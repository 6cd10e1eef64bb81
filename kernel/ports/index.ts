import type { Authorisations, GuaranteedBookings } from "./authorisations";
import type { Orders, SalesTerms, Waitlists } from "./commerce";
import type { Authenticator, BookingsByCustomer, Customers, Tenants, TourDepartures } from "./identity";
import type { AuditLog, Mail, RateTiers } from "./integrations";
import type { Inventories } from "./inventory";
import type { ItineraryPorts } from "./itinerary";
import type { CommunityPorts } from "./social";

export type * from "./authorisations";
export type * from "./commerce";
export type * from "./identity";
export type * from "./integrations";
export type * from "./inventory";
export type * from "./itinerary";
export type * from "./social";

/** How one subgraph asks another to act. A method that takes a Transaction commits with its caller. */
export interface Ports extends CommunityPorts, ItineraryPorts {
  readonly authenticator: Authenticator;
  readonly tenants: Tenants;
  readonly tourDepartures: TourDepartures;
  readonly customers: Customers;
  readonly staysByCustomer: BookingsByCustomer;
  readonly appointmentsByCustomer: BookingsByCustomer;
  readonly mail: Mail;
  readonly auditLog: AuditLog;
  readonly rateTiers: RateTiers;
  readonly orders: Orders;
  readonly waitlists: Waitlists;
  readonly salesTerms: SalesTerms;
  readonly authorisations: Authorisations;
  readonly guaranteedBookings: GuaranteedBookings;
  readonly inventories: Inventories;
}
