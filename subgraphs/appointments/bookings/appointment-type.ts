import { Field, ID, Int } from "type-graphql";
import { contactOf, type DocumentLink, type Money } from "#kernel";
import {
  Computed,
  ContactType,
  connectionOf,
  DateTimeScalar,
  DocumentLinkType,
  Entity,
  foreignEntity,
  MoneyField,
  MoneyType,
  type Reference,
} from "#kernel/graphql";
import { loadClient } from "../clients/client.entity";
import { ClientType } from "../clients/clients.graphql";
import { unchargedOn } from "../payments/charge-attendance";
import { AuthorisationType, TransferType } from "../payments/payment-types";
import { loadResource } from "../resources/resource.entity";
import { ResourceType } from "../resources/resources.graphql";
import { loadService } from "../services/service.entity";
import { ServiceType } from "../services/services.graphql";
import { BookingStatus } from "./booking.entity";
import { type Appointment, appointmentVisibility, loadAppointment } from "./find-bookings";

export const OrderReference = foreignEntity("Order");

@Entity("Appointment", {
  description:
    "One customer's booking of a service with a resource. If an order bought it, it has the id of that order's line.",
  access: appointmentVisibility,
  load: loadAppointment,
})
export class AppointmentType {
  @Field(() => ID, { description: "The appointment's id." })
  id!: string;

  @Field(() => ID, { description: "The tenant that it is with." })
  tenantId!: string;

  @Field(() => BookingStatus.type, { description: "Where it stands." })
  status!: BookingStatus;

  @Field(() => DateTimeScalar, { description: "Its start." })
  startsAt!: Date;

  @Field(() => DateTimeScalar, { description: "Its end." })
  endsAt!: Date;

  @Field(() => Int, { description: "How many people come." })
  attendees!: number;

  @MoneyField("Its price after any discount, with its extras and taxes, fixed when it was booked.")
  price!: Money;

  @Field(() => String, { nullable: true, description: "The client app's own id for it." })
  clientReference!: string | null;

  @Field(() => String, { nullable: true, description: "Notes, which staff and the customer share." })
  notes!: string | null;

  @Computed(
    () => ContactType,
    { description: "Who it is for." },
    // A reply that 0.1.0 stored under an idempotency key has only the client.
    (own: Appointment) => (own.contactName === undefined ? own.client : contactOf("contact", own)),
  )
  contact!: ContactType;

  @Computed(
    () => ClientType,
    {
      nullable: true,
      description: "Its customer's record. Null for an order's token: anyone can order under any address.",
    },
    (own: Appointment, ctx) =>
      ctx.actor.userId === null && ctx.actor.orderId !== null ? null : (own.client ?? loadClient(ctx, own.customerId)),
  )
  client!: ClientType | null;

  @Computed(
    () => ServiceType,
    { description: "What is booked." },
    async (own: Appointment, ctx) => ({ ...(own.service ?? (await loadService(ctx, own.serviceId))), booked: true }),
  )
  service!: ServiceType;

  @Computed(
    () => ResourceType,
    { description: "Who or what gives it." },
    async (own: Appointment, ctx) => ({ ...(own.resource ?? (await loadResource(ctx, own.resourceId))), booked: true }),
  )
  resource!: ResourceType;

  @Computed(
    () => Boolean,
    { description: "Whether it has a price that no order paid up front." },
    (own: Appointment) => own.price > 0 && own.orderId === null,
  )
  paidOnAttendance!: boolean;

  @Computed(
    () => OrderReference,
    { nullable: true, description: "The order that paid it up front, for those who may see that." },
    ({ orderId }: Appointment) => orderId && { id: orderId },
  )
  order!: Reference | null;

  @Computed(
    () => AuthorisationType,
    { nullable: true, description: "The card that is held or awaited for it." },
    ({ id }: Appointment, ctx) => ctx.ports.authorisations.current(ctx, id),
  )
  authorisation!: AuthorisationType | null;

  @Computed(
    () => [DocumentLinkType],
    { description: "Links to the invoice and any credit notes of what was charged for it outside an order." },
    ({ id }: Appointment, ctx) => ctx.ports.invoices.issuedPdfsOf(ctx, id),
  )
  invoicePdfs!: DocumentLink[];

  @Computed(
    () => TransferType,
    { nullable: true, description: "What was charged on attendance." },
    ({ id }: Appointment, ctx) => ctx.ports.authorisations.capture(ctx, id),
  )
  charge!: TransferType | null;

  @Computed(
    () => MoneyType,
    {
      nullable: true,
      description: "What its attendance has made due on a held card, until `chargeAppointment` takes or waives it.",
    },
    (own: Appointment, ctx) => unchargedOn(ctx, own),
  )
  uncharged!: Money | null;

  @Field(() => DateTimeScalar, { description: "When it was booked." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it was last changed." })
  updatedAt!: Date;
}

export const AppointmentConnection = connectionOf("Appointment", AppointmentType);
