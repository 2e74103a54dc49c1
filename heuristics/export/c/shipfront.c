/* Equation numbers are those of Wen et al. (2024). Hours, nautical miles, knots, tonnes and US dollars. */
#include "shipfront.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { FORMAT = 1, MAX_CALLS = 200, MAX_VOYAGES = 1000, MAX_FLEETS = 200 };
static const double WEEK_HOURS = 168;
/* The best schedules sit exactly on the model's jumps, so comparisons of times allow for rounding. */
static const double MARGIN_HOURS = 1e-6;

struct shipfront_problem {
    int calls, voyages, fleets, free_fleet, free_speed, planned_floor, limited;
    double limit_hours;
    double least_knots, greatest_knots, fastest_planned_knots, a, b, c;
    double cost_per_tonne, co2_per_tonne, fixed_co2;
    struct { double vessels, slowest_planned_knots, fixed_cost; } fleet[MAX_FLEETS];
    struct { double distance, handling, window; } call[MAX_CALLS];
    struct { double queue, in_port; } stay[]; /* voyage by voyage, and call by call */
};

static double clip(double value, double low, double high) { return value < low ? low : value > high ? high : value; }

/* Turn variables into a planned top speed and transit times. Returns the index of the fleet size. */
static int decode(const shipfront_problem *p, const double *x, double *top_knots, double *transit) {
    int choice = p->free_fleet ? (int)clip(x[0] * p->fleets, 0, p->fleets - 1) : 0;
    double slowest = p->fleet[choice].slowest_planned_knots, fastest = p->fastest_planned_knots;
    double share = p->free_speed ? clip(x[p->free_fleet], 0, 1) : 0;
    *top_knots = clip((1 - share) * slowest + share * fastest, slowest, fastest); /* Eq. 24 */

    const double *weight = x + p->free_fleet + p->free_speed;
    double floor_knots = p->planned_floor ? *top_knots : p->greatest_knots;
    double floors = 0, weights = 0;
    for (int i = 0; i < p->calls; i++) {
        transit[i] = p->call[i].handling + p->call[i].distance / floor_knots; /* Eq. 25 */
        floors += transit[i];
        weights += clip(weight[i], 0, 1);
    }
    double spare = clip(WEEK_HOURS * p->fleet[choice].vessels - floors, 0, INFINITY); /* Eq. 23 */
    for (int i = 0; i < p->calls; i++)
        transit[i] += spare * (weights > 0 ? clip(weight[i], 0, 1) / weights : 1.0 / p->calls);
    return choice;
}

void shipfront_evaluate(const shipfront_problem *p, const double *x, double values[4]) {
    for (int i = 0; i < shipfront_variables(p); i++) {
        if (!isfinite(x[i])) {
            values[0] = values[1] = values[2] = values[3] = NAN;
            return;
        }
    }
    double top_knots, transit[MAX_CALLS];
    int choice = decode(p, x, &top_knots, transit);

    /* Times are relative to the timetable (Eqs. 17 to 19). */
    double pace = 1 / top_knots;
    double fuel = 0, late = 0, delay = 0;
    for (int voyage = 0; voyage < p->voyages; voyage++) {
        for (int i = 0; i < p->calls; i++) {
            int stay = voyage * p->calls + i;
            double distance = p->call[i].distance;
            late += delay > p->call[i].window + MARGIN_HOURS;                           /* Eq. 16 */
            double start = delay > MARGIN_HOURS ? delay + p->stay[stay].queue : 0;      /* Eq. 22 */
            double available = transit[i] - p->stay[stay].in_port - start;
            double hours = clip(available, distance * pace, distance / p->least_knots); /* Eq. 20 */
            double speed = distance / hours;                                            /* Eq. 21 */
            fuel += distance * ((p->a * speed + p->b) * speed + p->c);                  /* Eq. 26 */
            delay = hours - available;
        }
    }

    double excess = (delay > MARGIN_HOURS ? delay : 0) - p->limit_hours;
    values[0] = p->fleet[choice].fixed_cost + p->cost_per_tonne * fuel; /* Eq. 14 */
    values[1] = p->fixed_co2 + p->co2_per_tonne * fuel;                 /* Eq. 15 */
    values[2] = late / (p->voyages * p->calls);
    values[3] = p->limited && (excess > MARGIN_HOURS || excess < 0) ? excess : 0;
}

int shipfront_variables(const shipfront_problem *p) { return p->free_fleet + p->free_speed + p->calls; }

int shipfront_constraints(const shipfront_problem *p) { return p->limited; }

void shipfront_free(shipfront_problem *p) { free(p); }

/* The next number of the file. It clears `ok` if there is none. */
static double number(FILE *file, int *ok) {
    double value = 0;
    *ok = *ok && fscanf(file, "%lf", &value) == 1 && isfinite(value);
    return value;
}

static int whole(FILE *file, int *ok, int least, int most) {
    double value = number(file, ok);
    *ok = *ok && value >= least && value <= most && value == (int)value;
    return *ok ? (int)value : least;
}

static shipfront_problem *parse(FILE *file) {
    int ok = 1;
    whole(file, &ok, FORMAT, FORMAT);
    int calls = whole(file, &ok, 1, MAX_CALLS);
    int voyages = whole(file, &ok, 1, MAX_VOYAGES);
    shipfront_problem *p = malloc(sizeof *p + (size_t)(voyages * calls) * sizeof p->stay[0]);
    if (!p) return NULL;
    p->calls = calls;
    p->voyages = voyages;
    p->fleets = whole(file, &ok, 1, MAX_FLEETS);
    p->free_fleet = p->fleets > 1;
    p->free_speed = whole(file, &ok, 0, 1);
    p->planned_floor = whole(file, &ok, 0, 1);
    p->limited = whole(file, &ok, 0, 1);
    double *fields[] = {
        &p->limit_hours,
        &p->least_knots, &p->greatest_knots, &p->fastest_planned_knots, &p->a, &p->b, &p->c,
        &p->cost_per_tonne, &p->co2_per_tonne, &p->fixed_co2,
    };
    for (size_t i = 0; i < sizeof fields / sizeof fields[0]; i++) *fields[i] = number(file, &ok);
    for (int i = 0; i < p->fleets; i++) {
        p->fleet[i].vessels = number(file, &ok);
        p->fleet[i].slowest_planned_knots = number(file, &ok);
        p->fleet[i].fixed_cost = number(file, &ok);
    }
    for (int i = 0; i < calls; i++) {
        p->call[i].distance = number(file, &ok);
        p->call[i].handling = number(file, &ok);
        p->call[i].window = number(file, &ok);
    }
    for (int i = 0; i < voyages * calls; i++) {
        p->stay[i].queue = number(file, &ok);
        p->stay[i].in_port = number(file, &ok);
    }
    whole(file, &ok, FORMAT, FORMAT); /* The file ends as it begins, so that one that was cut short is noticed. */
    char extra;
    if (ok && fscanf(file, " %c", &extra) == EOF) return p;
    free(p);
    return NULL;
}

shipfront_problem *shipfront_load(const char *path) {
    FILE *file = path ? fopen(path, "r") : NULL;
    if (!file) return NULL;
    shipfront_problem *p = parse(file);
    fclose(file);
    return p;
}
