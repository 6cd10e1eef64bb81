import { Args, Ctx, Field, Mutation, Query, Resolver, Root, Subscription } from "type-graphql";
import {
  actsFor,
  type Context,
  type EventStream,
  id,
  optional,
  type Page,
  parseInput,
  type Transaction,
} from "#kernel";
import {
  Access,
  Argument,
  Computed,
  Id,
  Input,
  idempotencyKey,
  Notifies,
  NumberedPageArgs,
  Value,
  Write,
} from "#kernel/graphql";
import { readAsMember, readAsStaff, writeAsMember } from "../access";
import type { AppointmentOutcome } from "../payments/charge-attendance";
import { OutcomeType } from "../payments/payments.graphql";
import { AppointmentConnection, AppointmentType } from "./appointment-type";
import { BookAppointmentInput, bookAppointment, RescheduleInput, rescheduleAppointment } from "./book-appointment";
import { type BookingChange, BookingStatus, bookingChanged, ChangeKind } from "./booking.entity";
import {
  type Appointment,
  AppointmentFilter,
  listAppointments,
  loadAppointment,
  reachableAppointment,
} from "./find-bookings";
import { UpdateAppointmentInput, updateAppointment } from "./update-appointment";

@Value("AppointmentChange", "One change to a tenant's calendar.")
class ChangeType {
  @Field(() => ChangeKind.type, { description: "What happened." })
  kind!: ChangeKind;

  @Field(() => BookingStatus.type, { description: "The appointment's status at that moment." })
  status!: BookingStatus;

  @Computed(
    () => AppointmentType,
    { description: "The appointment as it is now." },
    (change: BookingChange, ctx) => loadAppointment(ctx, change.appointmentId),
  )
  appointment!: AppointmentType;
}

const watchedResource = optional(id).describe("Only this resource's calendar, with appointments that leave it.");

function watchCalendar(ctx: Context, given: unknown): EventStream<BookingChange> {
  const resourceId = parseInput(watchedResource, given, "resourceId");
  return ctx.services.feed.watch(bookingChanged, (change, tenantId) => {
    const isWatched = resourceId === undefined || [change.resourceId, change.previousResourceId].includes(resourceId);
    return isWatched && actsFor(ctx.actor, tenantId ?? "") ? [change] : [];
  });
}

@Resolver()
export class BookingsResolver {
  @Access(readAsMember)
  @Query(() => AppointmentConnection, {
    description: "The tenant's appointments for staff, and their own for anyone else.",
  })
  appointments(
    @Ctx() ctx: Context,
    @Args(() => NumberedPageArgs) page: NumberedPageArgs,
    @Argument("filter", optional(AppointmentFilter).describe("Which to list.")) filter?: AppointmentFilter,
  ): Promise<Page<Appointment>> {
    return listAppointments(ctx, filter ?? {}, page);
  }

  @Access(readAsMember)
  @Query(() => AppointmentType, { description: "One of the tenant's appointments. A customer reaches only their own." })
  appointment(@Ctx() ctx: Context, @Id("The appointment's id.") appointmentId: string): Promise<Appointment> {
    return reachableAppointment(ctx, appointmentId);
  }

  @Access(writeAsMember)
  @Write()
  @Notifies()
  @Mutation(() => AppointmentType, {
    description:
      "Books an appointment as PENDING. Fails with INVENTORY_UNAVAILABLE if the time is taken. Guests use `checkout` instead.",
  })
  bookAppointment(
    @Ctx() tx: Transaction,
    @Input(BookAppointmentInput) input: BookAppointmentInput,
  ): Promise<Appointment> {
    return bookAppointment(tx, input);
  }

  @Access(writeAsMember)
  @Write()
  @Notifies()
  @Mutation(() => AppointmentType, {
    description:
      "Moves an appointment, at the same price and length. A customer can do so for as long as cancelling is free.",
  })
  rescheduleAppointment(
    @Ctx() tx: Transaction,
    @Id("The appointment's id.") appointmentId: string,
    @Input(RescheduleInput) input: RescheduleInput,
  ): Promise<Appointment> {
    return rescheduleAppointment(tx, appointmentId, input);
  }

  @Access(writeAsMember)
  @Notifies()
  @Mutation(() => OutcomeType, {
    description:
      "Changes an appointment's status or notes. Cancelling frees its card or refunds its order. COMPLETED and NO_SHOW charge a held card, if the token has the scope `payments.write`; otherwise `Appointment.uncharged` has the amount.",
  })
  updateAppointment(
    @Ctx() ctx: Context,
    @Id("The appointment's id.") appointmentId: string,
    @Input(UpdateAppointmentInput) input: UpdateAppointmentInput,
    @Argument("idempotencyKey", idempotencyKey) key: string,
  ): Promise<AppointmentOutcome> {
    return updateAppointment(ctx, appointmentId, input, key);
  }

  @Access(readAsStaff)
  @Subscription(() => ChangeType, {
    description: "The tenant's calendar: each appointment as it is booked, moved, edited or changes status.",
    subscribe: ({ context, args }) => watchCalendar(context, args.resourceId),
  })
  appointmentChanged(
    @Root() change: BookingChange,
    @Argument("resourceId", watchedResource) _resourceId?: string,
  ): BookingChange {
    return change;
  }
}
