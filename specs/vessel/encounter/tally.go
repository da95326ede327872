package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"text/tabwriter"

	"gonum.org/v1/gonum/stat"

	"github.com/pacstl/pacstl/specs/vessel"
)

// safeDistance is what the planning ego keeps from the hull, in metres.
const safeDistance = 2

// tally gathers one policy's encounters.
type tally struct {
	policy

	// A value for each encounter; evasions lacks those without one.
	lengths, evasions, distances, clearances []float64

	// Counts of encounters.
	near     int // the ego came within safeDistance of the hull
	harmless int // it would not have, had it never turned
	leaving  int // the vessel left the tube

	needless []float64 // the lengths of the harmless encounters in which it turned

	// A value for each tick.
	micros, estimates []float64

	// By tick: the encounters that reached it, and those in which the vessel
	// left the tube that was placed then.
	reached, misses [maxTicks]int
}

// study sails the encounters with count seeds from first, under every policy.
// The last policy must be the one that never turns.
func study(ctx context.Context, policies []policy, first uint64, count int) ([]tally, error) {
	tallies := make([]tally, len(policies))
	for n := range uint64(count) {
		voyage, harmless := newVoyage(first+n), false
		for i, p := range slices.Backward(policies) {
			log, err := sail(ctx, p, voyage)
			if err != nil {
				return nil, fmt.Errorf("seed %d: %w", first+n, err)
			}
			if i == len(policies)-1 {
				_, clearance := closest(log)
				harmless = clearance >= safeDistance
			}
			tallies[i].policy = p
			if err := tallies[i].add(log, voyage, harmless); err != nil {
				return nil, err
			}
		}
	}
	return tallies, nil
}

func (t *tally) add(log []tick, voyage []vessel.State, harmless bool) error {
	distance, clearance := closest(log)
	t.lengths = append(t.lengths, float64(len(log)))
	t.distances, t.clearances = append(t.distances, distance), append(t.clearances, clearance)
	at := evasion(log)
	if at >= 0 {
		t.evasions = append(t.evasions, float64(at)*vessel.Period)
	}
	if at >= 0 && harmless {
		t.needless = append(t.needless, float64(len(log)))
	}
	everLeft := false
	for i, tick := range log {
		t.micros = append(t.micros, tick.took.Seconds()*1e6)
		if tick.Estimated {
			t.estimates = append(t.estimates, tick.Characteristic.Epsilon)
		}
		left, err := t.leaves(voyage[i:])
		if err != nil {
			return err
		}
		t.reached[i]++
		countIf(&t.misses[i], left)
		everLeft = everLeft || left
	}
	countIf(&t.near, clearance < safeDistance)
	countIf(&t.harmless, harmless)
	countIf(&t.leaving, everLeft)
	return nil
}

func countIf(count *int, condition bool) {
	if condition {
		*count++
	}
}

// missed counts the misses and the predictions from one tick up to another.
func (t *tally) missed(from, to int) (misses, predictions int) {
	for i := from; i < to; i++ {
		misses, predictions = misses+t.misses[i], predictions+t.reached[i]
	}
	return misses, predictions
}

// printTallies writes a column for each policy.
func printTallies(w io.Writer, tallies []tally) error {
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	for i := range tallies {
		fmt.Fprint(table, "\t", tallies[i].name)
	}
	row := func(label string, cell func(*tally) string) {
		fmt.Fprint(table, "\n", label)
		for i := range tallies {
			fmt.Fprint(table, "\t", cell(&tallies[i]))
		}
	}
	row("the tube's ε", func(t *tally) string {
		if g, ok := t.tube.Guarantee(); ok {
			return fmt.Sprintf("%.4f at β = %g", math.Ceil(g.Epsilon*1e4)/1e4, g.Beta)
		}
		return "-"
	})
	row("encounters with an evasion", func(t *tally) string { return share(len(t.evasions), len(t.lengths)) })
	row("needless turns", func(t *tally) string { return fmt.Sprintf("%d of %d", len(t.needless), t.harmless) })
	row("  their ticks to the goal", func(t *tally) string { return spread("%.0f", t.needless) })
	row("evades at (s)", func(t *tally) string { return spread("%.1f", t.evasions) })
	row("closest approach (m)", func(t *tally) string { return spread("%.2f", t.distances) })
	row("  to the hull", func(t *tally) string { return spread("%.2f", t.clearances) })
	row("  under 2 m", func(t *tally) string { return share(t.near, len(t.lengths)) })
	row("ticks to the goal", func(t *tally) string { return spread("%.0f", t.lengths) })
	row("ticks whose tube is left", func(t *tally) string { return share(t.missed(0, maxTicks)) })
	row("  the first", func(t *tally) string { return share(t.missed(0, 1)) })
	row("  the first ten", func(t *tally) string { return share(t.missed(0, 10)) })
	row("encounters with such a tick", func(t *tally) string { return share(t.leaving, len(t.lengths)) })
	row("characteristic ε", func(t *tally) string { return spread("%.4f", t.estimates) })
	row("median time a tick (µs)", func(t *tally) string { return fmt.Sprintf("%.1f", median(t.micros)) })
	row("mean time a tick (µs)", func(t *tally) string { return fmt.Sprintf("%.1f", stat.Mean(t.micros, nil)) })
	fmt.Fprintln(table)
	return table.Flush()
}

func share(part, whole int) string {
	return fmt.Sprintf("%d of %d (%.1f%%)", part, whole, 100*float64(part)/float64(whole))
}

// spread gives the median, and the range if there is one.
func spread(format string, values []float64) string {
	if len(values) == 0 {
		return "-"
	}
	text := fmt.Sprintf(format, median(values))
	if least, most := slices.Min(values), slices.Max(values); least < most {
		text += fmt.Sprintf(" ("+format+" to "+format+")", least, most)
	}
	return text
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
