// One section's timeline, and why it is or is not treated.

function details(plan, { section, scenario, year }) {
  const paragraph = (text, className = "") => (text ? [element("p", { className }, text)] : []);
  const about = [
    plan.text("name", section) && `Section ${plan.sections.id[section]}`,
    plan.text("project", section) && `Project: ${plan.text("project", section)}`,
    plan.text("district", section),
    plan.length(plan.sections.metres[section]),
  ];
  const parts = [
    element("h3", {}, plan.title(section)),
    ...paragraph(about.filter(Boolean).join(" · "), "note"),
  ];
  if (plan.isPlanned(section)) {
    const lead = scenario === 1 ? "" : "In the announced plan: ";
    parts.push(timeline(plan, section, scenario, year));
    parts.push(...paragraph(lead + plan.reason(section), "reason"));
  } else {
    parts.push(...paragraph(`${plan.legends.skipped.label}.`));
  }
  return [...parts, ...paragraph(plan.text("problem", section), "note")];
}

function timeline(plan, section, scenario, chosenYear) {
  const row = (when, work, reading) =>
    element(
      "tr",
      { className: when === chosenYear ? "chosen" : "" },
      element("td", {}, when),
      element("td", {}, ...work),
      element(
        "td",
        { className: "figure" },
        swatch(plan.legends.condition[plan.grade(reading)]),
        plan.condition(reading),
      ),
    );
  const years = plan.years.map((year) => {
    const { option, cost, reading } = plan.outcome(scenario, year);
    const { label } = plan.treatment(option[section]);
    const work =
      option[section] === NO_WORK
        ? ["–"]
        : [label, element("small", {}, plan.price(cost[section]))];
    return row(year, work, reading[section]);
  });
  const header = element(
    "tr",
    {},
    element("th", {}, "Year"),
    element("th", {}, "Work"),
    element("th", { className: "scale" }, plan.scale),
  );
  const body = element("tbody", {}, row("Start", [], plan.sections.start[section]), ...years);
  return element("table", {}, element("thead", {}, header), body);
}
