import { Args, Ctx, Field, FieldResolver, Mutation, Query, Resolver, Root } from "type-graphql";
import { type Context, loaderByParent, type Page, sql, type Transaction } from "#kernel";
import { Access, Argument, connectionOf, DateTimeScalar, Input, PageArgs, Value, Write } from "#kernel/graphql";
import { readHousekeeping, writeHousekeeping } from "../access";
import { inChosenProperty } from "../properties/find-properties";
import { PropertyType } from "../properties/properties.graphql";
import { loadProperty } from "../properties/property.entity";
import { loadRoom, type Room, Rooms } from "../rooms/room.entity";
import { HotelRoomType } from "../rooms/rooms.graphql";
import { Key, Keys, Link, PropertyKey } from "../shared/fields";
import { andAnyOf, anyOf, listRows, NEWEST_FIRST } from "../shared/lists";
import { findOwned } from "../shared/rows";
import { addTask, TaskInput, UpdateTaskInput, updateTask } from "./manage-tasks";
import { type Task, TaskKind, TaskStatus, Tasks } from "./task.entity";

@Value("HousekeepingTask", "Something to be done in a room. Leaving a room adds a cleaning.")
@Keys()
class TaskType {
  @Link(() => PropertyType, loadProperty, "propertyId", "Its hotel.")
  property!: PropertyType;

  @Link(() => HotelRoomType, loadRoom, "roomId", "The room.")
  room!: HotelRoomType;

  @Field(() => TaskKind.type, { description: "What is to be done." })
  type!: TaskKind;

  @Field(() => TaskStatus.type, { description: "How far it has got." })
  status!: TaskStatus;

  @Field(() => String, { nullable: true, description: "Who is to do it, by an id from the hotel's own roster." })
  assigneeId!: string | null;

  @Field(() => String, { nullable: true, description: "Instructions." })
  notes!: string | null;

  @Field(() => DateTimeScalar, { description: "When it was added." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { nullable: true, description: "When it was finished." })
  completedAt!: Date | null;
}

const TaskConnection = connectionOf("HousekeepingTask", TaskType);
const OpenTasks = {
  ...Tasks,
  from: sql`(select * from stays.housekeeping_tasks where status in ('pending', 'started')) as housekeeping_tasks`,
};
const loadOpenTasks = loaderByParent<Task>(OpenTasks, "roomId", sql`number`);

@Resolver(() => HotelRoomType)
export class HousekeepingResolver {
  @FieldResolver(() => [TaskType], {
    description: "Its tasks that are pending or under way, oldest first. Empty without a housekeeping scope.",
  })
  async openTasks(@Root() room: Room, @Ctx() ctx: Context): Promise<readonly Task[]> {
    return readHousekeeping.refusal(ctx.actor) ? [] : loadOpenTasks(ctx, room.id);
  }

  @Access(readHousekeeping)
  @Query(() => TaskConnection, { description: "A property's housekeeping tasks, newest first." })
  async housekeepingTasks(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
    @Argument("status", anyOf(TaskStatus.input, "statuses")) status?: TaskStatus[],
  ): Promise<Page<Task>> {
    return listRows(
      ctx,
      Tasks,
      sql`${await inChosenProperty(ctx, Tasks, propertyId)} ${andAnyOf(sql`status`, status)}`,
      page,
      NEWEST_FIRST,
    );
  }

  @Access(writeHousekeeping)
  @Write()
  @Mutation(() => TaskType, { description: "Adds a task to a room." })
  async createHousekeepingTask(@Ctx() tx: Transaction, @Input(TaskInput) input: TaskInput): Promise<Task> {
    return addTask(tx, await findOwned(tx, Rooms, input.roomId, "Room"), input);
  }

  @Access(writeHousekeeping)
  @Write()
  @Mutation(() => TaskType, { description: "Starts, finishes, cancels or reassigns a task." })
  updateHousekeepingTask(
    @Ctx() tx: Transaction,
    @Key("the task") id: string,
    @Input(UpdateTaskInput) input: UpdateTaskInput,
  ): Promise<Task> {
    return updateTask(tx, id, input);
  }
}
