import { Ctx, Field, Mutation, Resolver } from "type-graphql";
import { type Context, minorUnits, type OperationRule, optional, staff } from "#kernel";
import { Access, Argument, Id, Input, idempotencyKey, Value } from "#kernel/graphql";
import type { AuthorisationFacts, TransferFacts } from "../../commerce/port";
import { writeAsStaff } from "../access";
import { AppointmentType } from "../bookings/appointment-type";
import { AuthoriseInput, authoriseAppointment, refundAppointment } from "./authorise-appointment";
import { type AppointmentOutcome, ChargeInput, chargeAppointment } from "./charge-attendance";
import { AuthorisationResultType, TransferType } from "./payment-types";

const takePayments = staff("staff", "payments.write");

/** A charge also changes the appointment's status. */
const chargeAttendance: OperationRule = {
  guards: "operation",
  label: `${takePayments.label} and \`appointments.write\``,
  refusal: (actor) => takePayments.refusal(actor) ?? writeAsStaff.refusal(actor),
};

@Value("AppointmentOutcome", "An appointment right after a change, with the charge that went with it.")
export class OutcomeType {
  @Field(() => AppointmentType, { description: "The appointment." })
  appointment!: AppointmentType;

  @Field(() => TransferType, {
    nullable: true,
    description: "The charge. Null if no card was charged, as when an order paid up front.",
  })
  charge!: TransferType | null;
}

@Resolver()
export class AppointmentPaymentsResolver {
  @Access(staff("customer", "payments.write"))
  @Mutation(() => AuthorisationResultType, {
    description:
      "Holds an appointment's price on a card and saves the card. Once it is held, a pending appointment is confirmed. A refused card is a result, not an error.",
  })
  authoriseAppointment(
    @Ctx() ctx: Context,
    @Input(AuthoriseInput) input: AuthoriseInput,
    @Argument("idempotencyKey", idempotencyKey) key: string,
  ): Promise<AuthorisationFacts> {
    return authoriseAppointment(ctx, input, key);
  }

  @Access(chargeAttendance)
  @Mutation(() => OutcomeType, {
    description:
      "Records attendance and charges the price or the no-show fee, once. If the hold has lapsed, the saved card is charged. After PROVIDER_UNAVAILABLE, repeat with the same key.",
  })
  chargeAppointment(
    @Ctx() ctx: Context,
    @Input(ChargeInput) input: ChargeInput,
    @Argument("idempotencyKey", idempotencyKey) key: string,
  ): Promise<AppointmentOutcome> {
    return chargeAppointment(ctx, input, key);
  }

  @Access(staff("admin", "refunds.write"))
  @Mutation(() => TransferType, { description: "Gives back some or all of a charge on attendance." })
  refundAppointment(
    @Ctx() ctx: Context,
    @Id("The appointment's id.") id: string,
    @Argument("idempotencyKey", idempotencyKey) key: string,
    @Argument("amount", optional(minorUnits(1)).describe("All that is left, if left out.")) amount?: number,
  ): Promise<TransferFacts | undefined> {
    return refundAppointment(ctx, id, amount, key);
  }
}
