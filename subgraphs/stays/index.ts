import { conflict, defineModule, type Failure, invalidField, type Module } from "#kernel";
import { auditedTables } from "./audited-tables";
import { AvailabilityResolver } from "./availability/availability.graphql";
import { DebtsResolver } from "./debts/debts.graphql";
import { entities } from "./entities";
import { accountsCsv, journalCsv } from "./exports/book-exports";
import { ExportsResolver } from "./exports/exports.graphql";
import { FoliosResolver } from "./folios/folios.graphql";
import { GuestsResolver } from "./guests/guests.graphql";
import { roomStock } from "./holds/room-stock";
import { HousekeepingResolver } from "./housekeeping/housekeeping.graphql";
import { integrity } from "./invariants";
import { findFolioBill, isProperty } from "./invoices/folio-bill";
import { FolioInvoicesResolver } from "./invoices/invoices.graphql";
import { stayItinerary } from "./itinerary";
import { CHART } from "./ledger/account.entity";
import { LedgerResolver } from "./ledger/ledger.graphql";
import { sellingTables } from "./migrations/0100-stays";
import { houseTables } from "./migrations/0101-stays-house";
import { accountMonths } from "./migrations/0852-account-months";
import { listSorts } from "./migrations/0854-list-sorts";
import { reservationContacts } from "./migrations/1015-reservation-contacts";
import { stayItineraryView } from "./migrations/1113-stay-itinerary";
import { stayLevies } from "./migrations/1201-stay-levies";
import { chargeShares } from "./migrations/1212-charge-shares";
import { folioInvoices } from "./migrations/1232-folio-invoices";
import { stayChanges } from "./migrations/1302-stay-changes";
import { erasableFolioTexts } from "./migrations/1351-erasable-folio-texts";
import { roomOutages } from "./migrations/1370-room-outages";
import { nightAudits } from "./night-audit/night-audit";
import { NightAuditResolver } from "./night-audit/night-audit.graphql";
import { OffersResolver } from "./offers/offers.graphql";
import { personalData } from "./personal-data/records";
import { MenuResolver } from "./pos/menu.graphql";
import { PosOrdersResolver } from "./pos/orders.graphql";
import { PropertiesResolver } from "./properties/properties.graphql";
import { RatesResolver } from "./rates/rates.graphql";
import { ReportsResolver } from "./reports/reports.graphql";
import { ReservationChangesResolver } from "./reservations/changes.graphql";
import {
  CustomerReservationsResolver,
  OrderReservationsResolver,
  RoomReservationResolver,
} from "./reservations/links.graphql";
import { contactOfStay, followCustomer } from "./reservations/reservation-guest";
import { ReservationsResolver } from "./reservations/reservations.graphql";
import { ReviewsResolver } from "./reviews/reviews.graphql";
import { RoomAffectedResolver, RoomTypeAffectedResolver } from "./rooms/affected.graphql";
import { recheckConflicts } from "./rooms/review-conflicts";
import { announceOutages } from "./rooms/room-status";
import { RoomTypesResolver } from "./rooms/room-types.graphql";
import { RoomsResolver } from "./rooms/rooms.graphql";
import { SandboxResolver } from "./sandbox/sandbox.graphql";
import { scopes } from "./scopes";
import { topics } from "./topics";

function taken(what: string): () => Failure {
  return () => conflict("NAME_TAKEN", `The hotel already has ${what}`);
}

export const stays: Module = defineModule({
  name: "stays",
  scopes,
  entities,
  events: topics,
  auditedTables,
  resolvers: [
    PropertiesResolver,
    RoomTypesResolver,
    RoomsResolver,
    RoomAffectedResolver,
    RoomTypeAffectedResolver,
    RatesResolver,
    OffersResolver,
    AvailabilityResolver,
    ReservationsResolver,
    ReservationChangesResolver,
    CustomerReservationsResolver,
    OrderReservationsResolver,
    RoomReservationResolver,
    GuestsResolver,
    FoliosResolver,
    FolioInvoicesResolver,
    HousekeepingResolver,
    MenuResolver,
    PosOrdersResolver,
    ReviewsResolver,
    NightAuditResolver,
    LedgerResolver,
    ExportsResolver,
    DebtsResolver,
    ReportsResolver,
    SandboxResolver,
  ],
  migrations: [
    sellingTables,
    houseTables,
    accountMonths,
    listSorts,
    reservationContacts,
    stayItineraryView,
    stayLevies,
    chargeShares,
    folioInvoices,
    stayChanges,
    erasableFolioTexts,
    roomOutages,
  ],
  views: ["stays.itinerary"],
  integrity,
  constraints: {
    hotel_room_type_code_key: taken("a room type with this code"),
    hotel_room_name_key: taken("a room of this name"),
    hotel_rate_plan_code_key: taken("a rate plan with this code"),
    hotel_channel_source_key: taken("a channel for this source"),
    hotel_account_code_key: taken("an account with this code"),
    hotel_review_stay_key: () => conflict("REVIEW_EXISTS", "The stay already has a review"),
    hotel_room_in_use: () => conflict("ROOM_OCCUPIED", "An occupied room cannot be retired or put out of order"),
    hotel_rate_stay_limits: () => invalidField("input.maxLos", "must not be less than the fewest nights"),
  },
  hooks: {
    personalData,
    itinerary: [stayItinerary],
    customerChanged: followCustomer,
    contactOfBooking: contactOfStay,
    propertyAccounts: Object.values(CHART),
    billOf: findFolioBill,
    isBranch: isProperty,
    documents: [accountsCsv, journalCsv],
  },
  stock: [roomStock],
  schedules: [nightAudits, announceOutages, recheckConflicts],
  demo: async () => [(await import("./demo/index.js")).hotelDemo],
});
