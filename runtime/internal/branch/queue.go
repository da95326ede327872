package branch

import "github.com/pacstl/pacstl/internal/expr"

// cell is a part of the problem that waits to be examined.
type cell struct {
	bound  float64 // a lower bound over it
	turn   int
	slot   int // where its box is kept
	choice int // its last choice of a piece, or -1
}

// before orders cells by their bounds, and then by their turns.
func (c cell) before(d cell) bool {
	return c.bound < d.bound || c.bound == d.bound && c.turn < d.turn
}

// depthFirstCells is how many cells go newest first among equals. On a plateau that leads
// quickly to a point that attains the bound, unless it leads into a singularity;
// so later cells go oldest first.
const depthFirstCells = 128

// choice confines a node to a piece, as well as the choices before it do.
type choice struct {
	previous int
	node     expr.Ref
	piece    float64
}

// queue is a heap of cells. It does without container/heap, which would
// allocate for each one.
type queue struct {
	cells   []cell
	boxes   []span
	free    []int
	choices []choice
	serial  int
}

func (q *queue) reset() {
	*q = queue{cells: q.cells[:0], boxes: q.boxes[:0], free: q.free[:0], choices: q.choices[:0]}
}

// choose records a choice and returns its number.
func (q *queue) choose(c choice) int {
	q.choices = append(q.choices, c)
	return len(q.choices) - 1
}

func (q *queue) push(box []span, bound float64, choice int) {
	q.serial++
	c := cell{bound, q.serial, len(q.boxes), choice}
	if q.serial <= depthFirstCells {
		c.turn = -q.serial
	}
	if last := len(q.free) - 1; last >= 0 {
		c.slot, q.free = q.free[last], q.free[:last]
		copy(q.boxes[c.slot:], box)
	} else {
		q.boxes = append(q.boxes, box...)
	}
	i := len(q.cells)
	q.cells = append(q.cells, c)
	for ; i > 0 && c.before(q.cells[(i-1)/2]); i = (i - 1) / 2 {
		q.cells[i] = q.cells[(i-1)/2]
	}
	q.cells[i] = c
}

// pop removes the first cell and sets m's box and pieces to it.
func (q *queue) pop(m *model) cell {
	first, n := q.cells[0], len(q.cells)-1
	moved, i := q.cells[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && q.cells[child+1].before(q.cells[child]) {
			child++
		}
		if !q.cells[child].before(moved) {
			break
		}
		q.cells[i], i = q.cells[child], child
	}
	q.cells[i] = moved
	q.cells = q.cells[:n]

	copy(m.box, q.boxes[first.slot:])
	q.free = append(q.free, first.slot)
	m.release()
	for c := first.choice; c >= 0; c = q.choices[c].previous {
		m.chosen[q.choices[c].node] = q.choices[c].piece
	}
	return first
}
