import type { ResultOf } from "gql.tada";
import { type ReactElement, useState } from "react";
import { isOn } from "../api/domains";
import { graphql } from "../api/graphql";
import { useLiveQuery } from "../api/use-live-query";
import { useToday, useWorkspace } from "../api/workspace";
import { addDays, count, money } from "../format";
import { BarChart } from "../parts/bar-chart";
import { Choice } from "../parts/forms";
import { Card, Figures, Screen } from "../parts/layout";
import { Empty, Loaded } from "../parts/states";
import { LatestActivity } from "./activity";
import { HotelRevenue } from "./hotel-revenue";
import { SampleSales } from "./sample-sales";

const Sales = graphql(`
  query Sales($from: Date!, $to: Date!) {
    salesByDay(from: $from, to: $to) {
      currency
      total { orders net { decimal currency } }
      days { date figures { orders net { decimal currency } } }
    }
  }`);
type CurrencySales = ResultOf<typeof Sales>["salesByDay"][number];

const ORDER_EVENTS = /^order\./;
const PERIODS = [7, 14, 30, 90].map((days) => [String(days), `Last ${days} days`] as const);

function Revenue({ sales: { currency, total, days } }: { sales: CurrencySales }): ReactElement {
  const bars = days.map(({ date, figures: { net } }) => ({ date, value: Number(net.decimal), text: money(net) }));
  return (
    <Card title={`Revenue in ${currency}`} note="Paid orders less refunds">
      <Figures figures={{ Net: money(total.net), Today: bars.at(-1)?.text ?? "" }} />
      <BarChart title={`Net revenue in ${currency} by day`} bars={bars} />
    </Card>
  );
}

function Bookings({ sales }: { sales: readonly CurrencySales[] }): ReactElement {
  const bars = (sales[0]?.days ?? []).map(({ date }, index) => {
    const value = sales.reduce((orders, { days }) => orders + (days[index]?.figures.orders ?? 0), 0);
    return { date, value, text: count(value, "order") };
  });
  return (
    <Card title="Bookings" note="Paid orders, in any currency">
      <Figures
        figures={{
          Total: count(
            sales.reduce((orders, { total }) => orders + total.orders, 0),
            "order",
          ),
          Today: bars.at(-1)?.text ?? "",
        }}
      />
      <BarChart title="Paid orders by day" bars={bars} />
    </Card>
  );
}

export function OverviewScreen(): ReactElement {
  const { timezone } = useWorkspace().tenant;
  const [days, setDays] = useState(14);
  const to = useToday();
  const query = useLiveQuery(Sales, { from: addDays(to, 1 - days), to }, { on: ORDER_EVENTS });
  const sales = query.data?.salesByDay.toSorted((first, second) => second.total.orders - first.total.orders) ?? [];
  return (
    <Screen
      title="Overview"
      note={`Days and times are those of ${timezone.replaceAll("_", " ")}.`}
      actions={
        <>
          <Choice
            label="Period"
            value={days}
            onChange={({ target }) => setDays(Number(target.value))}
            options={PERIODS}
          />
          {isOn("events") && <SampleSales />}
        </>
      }
    >
      <div className="overview">
        <div className="charts">
          <Loaded query={query}>
            {() =>
              sales.length === 0 ? (
                <Card title="Revenue">
                  <Empty>No order was paid in this period.</Empty>
                </Card>
              ) : (
                <>
                  {sales.map((one) => (
                    <Revenue key={one.currency} sales={one} />
                  ))}
                  <Bookings sales={sales} />
                </>
              )
            }
          </Loaded>
          {isOn("stays") && <HotelRevenue days={days} />}
        </div>
        <Card title="Latest activity" actions={<a href="#/activity">See all</a>}>
          <LatestActivity />
        </Card>
      </div>
    </Screen>
  );
}
