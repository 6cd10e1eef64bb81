// Fails when a field is added whose work could grow with no bound, until its author has said what the bound is.

import { getNamedType, getNullableType, isInputObjectType, isListType, isObjectType } from "graphql";
import { buildSubgraph, declarationsOf } from "#kernel/internal";
import { SUBGRAPHS } from "./support/modules";

const names = (text) => text.trim().split(/\s+/);

/** Every list is charged for its items. This says what keeps the read behind each unpaged one short. */
const UNPAGED_LISTS = {
  "a fixed set of values": names(`
    AppointmentReport.otherCurrencies AppointmentReport.statuses Query.paymentProviders Query.salesByDay
    Query.webhookEventTypes RefundTerms.tiers SubdomainCheck.alternatives TourVariant.rates Viewer.scopes
    AuditChange.fields EmailKind.variables EmailKind.wordings FailedJob.arguments Query.emailKinds Query.accessScopes
    Query.trialBalances Order.paymentOptions Query.paymentOptions Query.availablePaymentProviders
    PersonalDataErasure.records`),
  "a limit on the input that made it": names(`
    AccessToken.scopes AppointmentAvailability.hours AppointmentClient.preferences AppointmentResource.breaks
    AppointmentResource.hours AppointmentResource.serviceIds AuditList.items
    CalendarFeed.kinds GeneralAdmission.photoUrls
    GeneralAdmission.tags GeneralAdmission.ticketTypes Hold.items HotelJournalEntry.lines HotelReservation.addons
    HotelReservation.rooms Mutation.addSeats Mutation.requestPhotoUploads OAuthClient.scopes OAuthToken.scopes
    Mutation.applySeatPlan RepeatedSessions.skipped RepeatedTourDepartures.skipped SeatPlan.blocks
    LineDeal.parts OrderChange.lines OrderChangePreview.lines Invoice.deposits Invoice.references JournalEntry.lines Mutation.uploadPhotos
    HotelRatePlan.occupancyPrices OrderLine.parts ProductSelection.kinds ProductSelection.products QuoteLine.parts Terms.tiers
    Order.appointments Order.lines Order.reservations Order.tickets Order.tourBookings PosMenuItem.modifiers
    PosOrder.items PosOrder.payments PosOrderItem.modifiers Post.photos Quote.lines Refund.lines SandboxPayment.items
    Tenant.customSettings Tenant.openingHours Tour.media TourDraft.media UserProfile.interests Webhook.events`),
  "a limit on how many may be made": names(`
    AppointmentResource.calendarFeeds Customer.calendarFeeds Query.tourSigningKeys Tour.variants TourDraft.variants
    HotelCharge.levies HotelNight.levies LinePart.levies Order.levies OrderLine.levies Quote.levies QuoteLine.levies
    Query.extrasFor HotelRoom.outages LineDeal.levies
    WebhookDelivery.attempts`),
  "a limit on its range of dates": names(`
    AppointmentReport.periods CurrencySales.days HotelAvailabilityChange.nights HotelOccupancyReport.days
    HotelRateOffer.nights HotelReservation.nights`),
  "work that is charged before the read": names(`
    AppointmentAvailability.slots HotelProperty.availability HotelRoomOffer.rates Invoice.lines Query.erasureObstacles`),
  // Give a new list of this sort a page instead.
  "nothing but the writes that it takes to lengthen it": names(`
    AppointmentReport.services AppointmentService.resources Event.viewerTickets EventAttendee.tickets
    HotelFolio.charges HotelFolio.invoices Appointment.invoicePdfs HotelReservation.invoicePdfs Mutation.invoiceOrder Order.invoices Invoice.levies InvoiceLine.levies Invoice.payments
    HotelFolio.payments HotelProductionReport.rows HotelProfitAndLoss.expenses
    HotelProfitAndLoss.revenue HotelProperty.roomTypes HotelRoom.openTasks HotelTrialBalance.accounts Order.payments
    Order.refunds PosOutlet.menu PosOutlet.tables TourIngestEvent.replays TourPublishJob.tourIds Viewer.memberships
    PaymentReport.rows PaymentReport.totals SalesReport.rows SalesReport.totals TaxReport.rows TaxReport.totals
    Tenant.affectedBookingIds Payment.disputes OrderLine.payments RefundResult.refunds TrialBalance.accounts`),
};

/** The fields that take two dates or more, and need no `@Work`. */
const RANGES_WITHOUT_DECLARED_WORK = {
  "it charges the budget itself, from stored data": names(`
    HotelProperty.availability Query.appointmentAvailability Query.hotelAvailability Query.hotelRates`),
  "the range only filters a page of stored rows": names(`
    Customer.itinerary Query.appointments Query.auditEntries Query.hotelJournalEntries Query.hotelPayables
    Query.hotelReceivables Query.hotelReservationChanges Query.hotelReservations Query.tourBookings
    Query.invoices Query.journalEntries Query.orders Query.tourDepartures TourVariant.departures`),
  "the range is only stored": names(`
    Mutation.addAppointmentTimeOff Mutation.bookAppointment Mutation.createCommunityEvent Mutation.createSession
    Mutation.rescheduleAppointment Mutation.saveHotelPromoCode Mutation.updateCommunityEvent Mutation.updateSession
    Mutation.savePromoCode Mutation.setHotelRoomStatus Mutation.liftHotelRoomOutages Mutation.moveCommunityEvent`),
};

const fields = SUBGRAPHS.map(buildSubgraph).flatMap(({ declared }) =>
  Object.values(declared.getTypeMap())
    .filter((type) => isObjectType(type) && !/^__|Connection$/.test(type.name))
    .flatMap((type) => Object.values(type.getFields()).map((field) => [`${type.name}.${field.name}`, field])),
);
const fieldsThat = (matches) => [...new Set(fields.filter(([, field]) => matches(field)).map(([name]) => name))].sort();
const listedIn = (table) => Object.values(table).flat().sort();

function datesAmong(inputs) {
  return inputs.flatMap((input) => {
    const type = getNamedType(input.type);
    if (isInputObjectType(type)) return datesAmong(Object.values(type.getFields()));
    return /^Date(Time)?$/.test(type.name) ? [input] : [];
  });
}

test("each list without a page says what bounds it", () => {
  expect(fieldsThat(({ type }) => isListType(getNullableType(type)))).toEqual(listedIn(UNPAGED_LISTS));
});

test("each field that takes a range of dates declares its work, or says why it need not", () => {
  expect(fieldsThat((field) => datesAmong(field.args).length > 1 && !declarationsOf(field).work)).toEqual(
    listedIn(RANGES_WITHOUT_DECLARED_WORK),
  );
});
