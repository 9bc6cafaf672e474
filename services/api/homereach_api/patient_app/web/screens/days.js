import { own, read } from "../api.js";
import { ask, bar, button, counted, html, paragraph } from "../page.js";

export function dayOf(moment, timeZone) {
  const format = new Intl.DateTimeFormat("en", { timeZone, year: "numeric", month: "2-digit", day: "2-digit" });
  const parts = Object.fromEntries(format.formatToParts(new Date(moment)).map(({ type, value }) => [type, value]));
  return `${parts.year}-${parts.month}-${parts.day}`;
}

/** The week, newest day first. A day without exercise gets no word of blame. */
export function week({ days, sessions, time_zone: zone, daily_goal_reps: goal }) {
  const rows = days.map(({ date, reps, prescribed_reps: planned }) => {
    const name = new Date(date).toLocaleDateString("en", { weekday: "long", timeZone: "UTC" });
    const stars = sessions.filter((each) => dayOf(each.started_at, zone) === date).reduce((sum, each) => sum + each.stars, 0);
    const wanted = planned || goal;
    return html(
      "li",
      { class: "card" },
      html("h2", {}, date === dayOf(Date.now(), zone) ? "Today" : name),
      paragraph(reps ? counted(reps, "repetition") : wanted ? "Nothing recorded" : "A day of rest"),
      stars > 0 && paragraph(html("span", { "aria-hidden": true }, "★ "), counted(stars, "star")),
      reps > 0 && wanted && bar(`${name}’s repetitions against the goal`, reps, wanted),
    );
  });
  return html("ul", {}, rows.reverse());
}

export async function pastDays() {
  await ask("Past days", button("Back to today", true), week(await read(own("summary"))));
}
