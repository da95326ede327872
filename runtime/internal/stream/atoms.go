package stream

import (
	"context"
	"slices"

	"github.com/pacstl/pacstl/runtime/internal/atoms"
)

// A moment is a step's time, and how near another must be to count as equal.
type moment struct{ time, slack float64 }

// Push takes the one step of f, which must be later than the last. On an error the monitor is as it was.
//
// If an atom reads later steps, as x[t + dt] does, the nodes get each step only
// once those have come.
func (m *Monitor) Push(ctx context.Context, f *atoms.Frame) error {
	m.plain.ready = false
	ready, err := m.feed.Push(ctx, f)
	if err != nil {
		return err
	}
	now := moment{f.Times[0], m.clock.tick(f.Times[0])}
	if len(m.waiting) <= m.feed.Delay {
		m.waiting = append(m.waiting, now)
	} else {
		m.waiting[(m.arrived+step(m.feed.Delay))%step(len(m.waiting))] = now
	}
	if ready {
		m.takeBounds()
	}
	m.plain.ready = m.plain.usable && f.Sets == nil && !slices.ContainsFunc(m.Solver.Reports, func(r atoms.Report) bool { return r.Undefined || r.LacksData })
	return nil
}

// Check returns the error that Push would for f, unless it is cancelled.
func (m *Monitor) Check(f *atoms.Frame) error { return m.feed.Check(f) }

// takeBounds advances to the first step that waits, whose atoms the feed has just bounded.
func (m *Monitor) takeBounds() {
	slot, now := m.nextSlot(), m.waiting[m.arrived%step(len(m.waiting))]
	for atom, n := range m.atoms {
		r := m.feed.Bounds[atom]
		if n.values[slot] = r; r.Lo != r.Hi && !m.intervals {
			m.allowIntervals()
		}
	}
	m.advance(now.time, now.slack)
}

// Flush advances to the next step that still waits for later ones, if there is
// one. It is for the end of the stream: no Push may follow.
func (m *Monitor) Flush() bool {
	ready := m.feed.Flush(context.Background())
	if ready {
		m.takeBounds()
	}
	return ready
}
