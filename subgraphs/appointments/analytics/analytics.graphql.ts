import { Ctx, Field, Float, Int, Query, Resolver } from "type-graphql";
import { type Context, type Money, staff } from "#kernel";
import { Access, Computed, Input, MoneyField, reportWork, Value, Work } from "#kernel/graphql";
import { BookingStatus } from "../bookings/booking.entity";
import { loadService } from "../services/service.entity";
import { ServiceType } from "../services/services.graphql";
import { appointmentReport, type Figures, type Report, ReportInput } from "./report";

@Value("AppointmentFigures", "What some appointments add up to.")
class FiguresType {
  @Field(() => Int, { description: "How many there are, in any currency." })
  appointments!: number;

  @Field(() => Int, { description: "How many of them earned something in the report's currency." })
  paidAppointments!: number;

  @MoneyField("What was charged on attendance or paid up front, less refunds.")
  revenue!: Money;
}

const itself = (figures: Figures): Figures => figures;

@Value("AppointmentPeriodFigures", "One period of a report.")
class PeriodType {
  @Field(() => String, { description: "Its name, such as 2030-01-31, 2030-W05 or 2030-01." })
  period!: string;

  @Computed(() => FiguresType, { description: "Its figures." }, itself)
  figures!: FiguresType;
}

@Value("AppointmentServiceFigures", "One service in a report.")
class ServiceFiguresType {
  @Computed(
    () => ServiceType,
    { description: "The service." },
    async ({ serviceId }: { serviceId: string }, ctx) => ({ ...(await loadService(ctx, serviceId)), booked: true }),
  )
  service!: ServiceType;

  @Computed(() => FiguresType, { description: "Its figures." }, itself)
  figures!: FiguresType;
}

@Value("AppointmentStatusShare", "One status in a report.")
class StatusShareType {
  @Field(() => BookingStatus.type, { description: "The status." })
  status!: BookingStatus;

  @Field(() => Int, { description: "How many have it." })
  count!: number;

  @Field(() => Float, { description: "Their share of all, from 0 to 100." })
  percentage!: number;
}

@Value("AppointmentReport", "Appointments and their revenue over some days.")
class ReportType {
  @Computed(() => FiguresType, { description: "The whole range." }, itself)
  total!: FiguresType;

  @MoneyField("Revenue divided by the appointments that earned any.")
  averageValue!: Money;

  @Field(() => [String], {
    description: "Currencies that also earned something. Ask again for each; they are never added together.",
  })
  otherCurrencies!: string[];

  @Field(() => Float, { description: "No-shows as a share of all, from 0 to 100." })
  noShowRate!: number;

  @Field(() => Float, { description: "Completed ones as a share of all, from 0 to 100." })
  completionRate!: number;

  @Field(() => [PeriodType], { description: "Every period in order, empty ones too." })
  periods!: PeriodType[];

  @Field(() => [ServiceFiguresType], { description: "Each service that was booked, highest revenue first." })
  services!: ServiceFiguresType[];

  @Field(() => [StatusShareType], { description: "Each status that was asked for." })
  statuses!: StatusShareType[];
}

@Resolver()
export class AnalyticsResolver {
  @Work(({ input }: { input: ReportInput }) => reportWork(input))
  @Access(staff("manager", "reports.read"))
  @Query(() => ReportType, { description: "The tenant's appointments and revenue by period, service and status." })
  appointmentReport(@Ctx() ctx: Context, @Input(ReportInput) input: ReportInput): Promise<Report> {
    return appointmentReport(ctx, input);
  }
}
