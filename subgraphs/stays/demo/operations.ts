import { graphql } from "../../../schema/operation";

export const OpenSampleHotel = graphql(`mutation { resetHotelSandbox { id today roomTypes { id } } }`);
export const ReadPlans = graphql(`{ hotelRatePlans { nodes { id } } }`);
export const ReadOutlets = graphql(`{ posOutlets { nodes { id menu { id } } } }`);
export const ReadTasks = graphql(`{ housekeepingTasks(status: [PENDING], first: 100) { nodes { id } } }`);
export const CreateProperty = graphql(
  `mutation ($input: CreateHotelPropertyInput!) { createHotelProperty(input: $input) { today } }`,
);
export const CreateRoomType = graphql(
  `mutation ($input: CreateHotelRoomTypeInput!) { createHotelRoomType(input: $input) { id } }`,
);
export const SavePlan = graphql(`mutation ($input: HotelRatePlanInput!) { saveHotelRatePlan(input: $input) { id } }`);
export const Book = graphql(
  `mutation ($input: HotelReservationInput!, $key: String!) { createHotelReservation(input: $input, idempotencyKey: $key) { id } }`,
);
export const CheckIn = graphql(`mutation ($id: ID!) { checkInHotelReservation(id: $id) { folio { id } } }`);
export const ReadBalance = graphql(`query ($id: ID!) { hotelReservation(id: $id) { balance { decimal } } }`);
export const Pay = graphql(
  `mutation ($id: ID!, $input: HotelPaymentInput!, $key: String!) { payHotelFolio(id: $id, input: $input, idempotencyKey: $key) { line { id } } }`,
);
export const SetBilling = graphql(
  `mutation ($id: ID!, $input: BillingDetailsInput) { setHotelFolioBilling(id: $id, input: $input) { id } }`,
);
export const CheckOut = graphql(
  `mutation ($id: ID!, $input: HotelCheckOutInput) { checkOutHotelReservation(id: $id, input: $input) { id } }`,
);
export const Cancel = graphql(
  `mutation ($id: ID!) { cancelHotelReservation(id: $id, input: { reason: "Change of plans", refund: true }) { id } }`,
);
export const FinishTask = graphql(
  `mutation ($id: ID!) { updateHousekeepingTask(id: $id, input: { status: DONE }) { id } }`,
);
export const ReadRooms = graphql(`{ hotelRooms(first: 1, filter: { occupied: false }) { nodes { id } } }`);
export const PlanRepairs = graphql(
  `mutation ($id: ID!, $from: Date!, $to: Date!) { setHotelRoomStatus(id: $id, status: OUT_OF_ORDER, from: $from, to: $to) { id } }`,
);
export const OrderMeal = graphql(`mutation ($input: PosOrderInput!) { createPosOrder(input: $input) { id } }`);
export const SettleMeal = graphql(
  `mutation ($id: ID!, $input: SettlePosOrderInput!) { settlePosOrder(id: $id, input: $input) { id } }`,
);
export const Audit = graphql(`mutation ($date: Date!) { runHotelNightAudit(date: $date) { date } }`);
export const Review = graphql(`mutation ($input: HotelReviewInput!) { recordHotelReview(input: $input) { id } }`);
export const RecordBill = graphql(
  `mutation ($input: HotelBillInput!, $key: String!) { recordHotelBill(input: $input, idempotencyKey: $key) { id } }`,
);
export const PostEntry = graphql(
  `mutation ($input: HotelJournalEntryInput!, $key: String!) { postHotelJournalEntry(input: $input, idempotencyKey: $key) { id } }`,
);
