// The work list: it follows the selectors and the search, and says whenever it is cut short.

const FIRST_ROWS = 25;
const MORE_ROWS = 200;
const MOST_PRINTED = 2000;
const MOST_UNTREATED = 12;

const alphabetical = new Intl.Collator("en", { numeric: true }).compare;

/** Each column has a heading, what its `cell` holds, and the `key` to sort by. */
function workColumns(plan, onPick) {
  const { id, metres, start } = plan.sections;
  const link = (section, text) =>
    element("button", { type: "button", className: "link", onclick: () => onPick(section) }, text);
  const option = ({ outcome, section }) => outcome.option[section] || outcome.announced[section];
  const atStart = ({ year, scenario }) =>
    year === plan.years[0] ? start : plan.outcome(scenario, year - 1).reading;
  const mean = (work, readings) => plan.meanCondition(work.members, (section) => readings[section]);
  const length = (work) => sum(work.members.map((section) => metres[section]));
  const byProject = plan.has("project");
  const text = (column) => (work) => plan.text(column, work.section);
  const sectionId = (work) => id[work.section];
  return [
    { heading: "Year", key: (work) => work.year },
    byProject && {
      heading: "Project",
      key: text("project"),
      cell: (work) => link(work.section, text("project")(work)),
    },
    !byProject && plan.has("name") && {
      heading: "Street",
      key: text("name"),
      cell: (work) => link(work.section, plan.title(work.section)),
    },
    !byProject && {
      heading: "Section",
      key: sectionId,
      cell: !plan.has("name") && ((work) => link(work.section, sectionId(work))),
    },
    plan.has("district") && { heading: "District", key: text("district") },
    {
      heading: "Treatment",
      key: (work) => plan.treatment(option(work)).label,
      cell: (work) => [
        swatch(plan.treatment(option(work))),
        element("span", {}, plan.treatment(option(work)).label),
      ],
    },
    {
      heading: "Length",
      figure: true,
      key: length,
      cell: (work) => plan.length(length(work)),
    },
    {
      heading: `${plan.scale} that year`,
      figure: true,
      key: (work) =>
        -(Number(mean(work, atStart(work))) || plan.grade(atStart(work)[work.section])),
      cell: (work) => `${mean(work, atStart(work))} → ${mean(work, work.outcome.reading)}`,
    },
    {
      heading: "Cost",
      figure: true,
      key: (work) => work.cost,
      cell: (work) => (work.change === DROPPED ? "" : plan.price(work.cost)),
    },
    plan.scenarios.size > 1 && { heading: "Status", key: (work) => workStatus(plan, work) },
  ].filter(Boolean);
}

/** In the announced plan, whether a work is the same in every scenario; else how it differs. */
function workStatus(plan, { outcome, section, change, scenario }) {
  if (scenario === 1) return outcome.firm[section] ? "Certain" : "May change";
  if (change === REPLACED) return `In place of ${plan.treatment(outcome.announced[section]).label}`;
  return plan.legends.change[change].label;
}

class WorkList {
  constructor(plan, onPick) {
    Object.assign(this, { plan, onPick, columns: workColumns(plan, onPick), reversed: false });
    this.table = byId("work-table");
    this.headings = this.columns.map((column) => {
      const button = element(
        "button",
        { type: "button", className: "screen", onclick: () => this.sortBy(column) },
        column.heading,
      );
      // Chromium leaves a button blank where it repeats the headings on later pages.
      const printed = element("span", { className: "paper" }, column.heading);
      return element(
        "th",
        { scope: "col", className: column.figure ? "figure" : "" },
        button,
        printed,
      );
    });
    this.table.tHead.append(element("tr", {}, ...this.headings));
    this.sortedBy = this.columns.find((column) => column.heading === "Cost");
    byId("more").onclick = () => this.write((this.limit += MORE_ROWS));
  }

  show(choice) {
    const { plan } = this;
    this.choice = choice;
    this.years = choice.allYears ? plan.years : [choice.year];
    this.words = folded(choice.search).split(/\s+/).filter(Boolean);
    this.works = this.sorted(this.years.flatMap((year) => this.worksOf(year)));
    byId("works-caption").textContent = this.caption();
    this.write((this.limit = FIRST_ROWS));
    this.offerUntreated();
  }

  searchable(section) {
    const { plan } = this;
    this.texts ??= plan.sections.id.map((id, s) =>
      folded([id, ...["name", "project", "district"].map((text) => plan.text(text, s))].join(" ")),
    );
    return this.texts[section];
  }

  matches(section, treatment = "") {
    return this.words.every(
      (word) => this.searchable(section).includes(word) || treatment.includes(word),
    );
  }

  worksOf(year) {
    const { plan } = this;
    const { scenario } = this.choice;
    const outcome = plan.outcome(scenario, year);
    const treatments = plan.legends.treatment.map(({ label }) => folded(label));
    const works = [];
    for (let section = 0; section < plan.count; section++) {
      const option = outcome.option[section] || outcome.announced[section];
      const members = option > NO_WORK ? plan.members(section) : [];
      if (members[0] === section && members.some((s) => this.matches(s, treatments[option]))) {
        const cost = sum(members.map((s) => outcome.cost[s]));
        const change = plan.change(outcome, section);
        works.push({ section, members, year, scenario, outcome, cost, change });
      }
    }
    return works;
  }

  sortBy(column) {
    this.reversed = this.sortedBy === column && !this.reversed;
    this.sortedBy = column;
    this.chosenOrder = true;
    this.show(this.choice);
  }

  /** Until a heading is clicked: by year, then what a cut changes, then the dearest first. */
  sorted(works) {
    const { key, figure } = this.sortedBy;
    works.forEach((work) => (work.key = key(work)));
    if (!this.chosenOrder) {
      const rank = (work) => work.change || Infinity;
      return works.sort((a, b) => a.year - b.year || rank(a) - rank(b) || b.key - a.key);
    }
    const sign = this.reversed ? -1 : 1;
    this.headings.forEach((heading, i) => {
      heading.ariaSort =
        this.columns[i] !== this.sortedBy
          ? null
          : this.reversed === Boolean(figure)
            ? "ascending"
            : "descending";
    });
    return works.sort((a, b) => sign * (figure ? b.key - a.key : alphabetical(a.key, b.key)));
  }

  caption() {
    const { plan, years, choice } = this;
    const done = this.works.filter((work) => work.change !== DROPPED);
    const cost = sum(done.map((work) => work.cost));
    const budget = sum(years.map((year) => plan.outcome(choice.scenario, year).budget));
    const when = years.length > 1 ? `${years[0]}–${years.at(-1)}` : years[0];
    const found = this.words.length ? ` matching “${choice.search.trim()}”` : "";
    const dropped = this.works.length - done.length;
    return (
      `${when}${plan.scenarioWords(choice.scenario)}: ${counted(done.length, "work")}${found} ` +
      `for ${plan.price(cost)}, of a budget of ${plan.price(budget)}` +
      (dropped ? `; ${whole(dropped)} dropped.` : ".")
    );
  }

  write(limit, printing = false) {
    const { works, columns, plan } = this;
    const cell = (work) => (column) =>
      element(
        "td",
        { className: column.figure ? "figure" : "" },
        ...[(column.cell || column.key)(work)].flat(),
      );
    const row = (work) =>
      element(
        "tr",
        { className: work.change === DROPPED ? "dropped" : "" },
        ...columns.map(cell(work)),
      );
    this.table.tBodies[0].replaceChildren(...works.slice(0, limit).map(row));
    this.table.hidden = !works.length;
    const cut = works.length > limit;
    byId("more").hidden = !cut;
    const extent = [
      cut &&
        `Only the first ${whole(limit)} of ${whole(works.length)} rows are ${printing ? "printed" : "shown"}.`,
      cut &&
        !printing &&
        (works.length > MOST_PRINTED
          ? `Printing gives ${whole(MOST_PRINTED)}.`
          : "Printing gives them all."),
      this.years.length < plan.years.length &&
        `Other years are not listed${printing ? "" : " until you tick “All years”"}.`,
    ];
    byId("works-extent").textContent = extent.filter(Boolean).join(" ");
  }

  /** Answers "why not my street?" where the search finds sections that have no row. */
  offerUntreated() {
    const { plan } = this;
    const listed = new Set(this.words.length ? this.works.flatMap((work) => work.members) : []);
    const others = this.words.length
      ? [...plan.sections.id.keys()].filter((s) => !listed.has(s) && this.matches(s))
      : [];
    const button = (section) => {
      const name = [plan.text("name", section), plan.sections.id[section]]
        .filter(Boolean)
        .join(", ");
      return element("button", { type: "button", onclick: () => this.onPick(section) }, name);
    };
    const some = others.length > MOST_UNTREATED ? ` The first ${MOST_UNTREATED} are here.` : "";
    const lead = `${counted(others.length, "matching section")} with no work in this list.${some} Click for the reason:`;
    const parts = [element("p", {}, lead), ...others.slice(0, MOST_UNTREATED).map(button)];
    byId("untreated").replaceChildren(...(others.length ? parts : []));
  }
}
