package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/pacstl/pacstl/specs/vessel"
)

// tally gathers one policy's encounters.
type tally struct {
	// A value for each encounter; evasions lacks those without one.
	lengths, evasions, distances []float64
	leaving                      int // encounters in which the vessel left the tube

	// A value for each tick.
	micros, estimates []float64

	// By tick: the encounters that reached it, and those in which the vessel
	// left the tube that was placed then.
	reached, misses [maxTicks]int
}

// study sails the encounters with count seeds from first, under every policy.
func study(ctx context.Context, l *lookout, first uint64, count int) ([]tally, error) {
	tallies := make([]tally, len(policies))
	for n := range uint64(count) {
		voyage := newVoyage(first + n)
		var missed []bool // the vessel ignores the ego, so the policies share this
		for i, p := range policies {
			log, err := sail(ctx, l, p, voyage)
			if err != nil {
				return nil, fmt.Errorf("seed %d: %w", first+n, err)
			}
			for len(missed) < len(log) {
				left, err := leaves(l.tube, voyage[len(missed):])
				if err != nil {
					return nil, err
				}
				missed = append(missed, left)
			}
			tallies[i].add(log, missed[:len(log)])
		}
	}
	return tallies, nil
}

func (t *tally) add(log []tick, missed []bool) {
	t.lengths = append(t.lengths, float64(len(log)))
	t.distances = append(t.distances, closest(log))
	if at := evasion(log); at >= 0 {
		t.evasions = append(t.evasions, float64(at)*vessel.Period)
	}
	if slices.Contains(missed, true) {
		t.leaving++
	}
	for i, tick := range log {
		t.micros = append(t.micros, tick.took.Seconds()*1e6)
		if tick.Estimated {
			t.estimates = append(t.estimates, tick.Characteristic.Epsilon)
		}
		t.reached[i]++
		if missed[i] {
			t.misses[i]++
		}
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
	for _, p := range policies {
		fmt.Fprint(table, "\t", p.name)
	}
	row := func(label string, cell func(*tally) string) {
		fmt.Fprint(table, "\n", label)
		for i := range tallies {
			fmt.Fprint(table, "\t", cell(&tallies[i]))
		}
	}
	row("encounters with an evasion", func(t *tally) string { return share(len(t.evasions), len(t.lengths)) })
	row("evades at (s)", func(t *tally) string { return spread("%.1f", t.evasions) })
	row("closest approach (m)", func(t *tally) string { return spread("%.2f", t.distances) })
	row("ticks to the goal", func(t *tally) string { return spread("%.0f", t.lengths) })
	row("ticks whose tube is left", func(t *tally) string { return share(t.missed(0, maxTicks)) })
	row("  the first", func(t *tally) string { return share(t.missed(0, 1)) })
	row("  the first ten", func(t *tally) string { return share(t.missed(0, 10)) })
	row("encounters with such a tick", func(t *tally) string { return share(t.leaving, len(t.lengths)) })
	row("characteristic ε", func(t *tally) string { return spread("%.4f", t.estimates) })
	row("median time a tick (µs)", func(t *tally) string { return fmt.Sprintf("%.1f", median(t.micros)) })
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
