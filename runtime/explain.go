package runtime

import (
	"cmp"
	"context"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime/internal/vm"
)

// maxNodes limits an explanation's tree, which lets can make exponential. Past
// it, only the nodes that decide a bound are added.
const maxNodes = 2000

// Explanation says how a result comes about.
type Explanation struct {
	Result
	Tree *Node

	// The states that attain the two bounds; nil where no atom gives the bound.
	LowerWitness, UpperWitness *Witness

	// Reasons says why the verdict is Undefined, if it is.
	Reasons []Reason

	// Modes has each mode's own result, on a tube with several. Tree then shows the
	// one that decides: that of the upper bound if the verdict is False, and else
	// that of the lower. Mode is its number.
	Modes []Point
	Mode  int
}

// Node is a part of a formula at one time. An operand of a temporal operator is
// shown at the time that decides the operator, and twice if the spec's two
// bounds arise at different times.
type Node struct {
	Text string // an atom, or an operator with its window
	Name string // of the let or spec that it stands for, if any
	Point
	LowerCause, UpperCause Cause

	// The spec's lower or upper bound comes through this node.
	DecidesLower, DecidesUpper bool

	Children []*Node
	Omitted  int // operands left out of a very large tree
}

// Explain is Eval with the reasons. It allocates, and solves every atom wherever
// the spec reads it.
func (e *Evaluator) Explain(ctx context.Context, t *reach.Tube) (_ *Explanation, err error) {
	if ctx, err = e.begin(ctx, t); err != nil {
		return nil, err
	}
	x := new(Explanation)
	if err := e.evaluate(ctx, &x.Result); err != nil {
		return nil, err
	}
	clipped, err := e.clippedVerdict(ctx, x.Result)
	if err != nil {
		return nil, err
	}
	for mode := 0; len(e.modes) > 1 && mode < len(e.modes); mode++ {
		p, err := e.pointOf(ctx, e.modes[mode])
		if err != nil {
			return nil, err
		}
		p.Time = x.Time
		x.Modes = append(x.Modes, p)
	}

	// Each bound is traced in its own mode. The tree's comes last, and stays in the machine.
	modes, order := [2]int{x.LowerCause.Mode, x.UpperCause.Mode}, [2]code.Side{code.Upper, code.Lower}
	if x.Verdict == False {
		order = [2]code.Side{code.Lower, code.Upper}
	}
	var (
		paths     [2][]vm.Link
		witnesses [2]*Witness
		step      int
		unsure    bool
	)
	for i, side := range order {
		if x.Mode = modes[side]; i == 0 || modes[0] != modes[1] {
			if step, err = e.run(ctx, e.modes[x.Mode], vm.Subtree); err != nil {
				return nil, err
			}
			paths = [2][]vm.Link{}
		}
		paths[side] = e.machine.Path(vm.Link{Instr: e.machine.Root, Step: step, Side: side})
		if witnesses[side] = e.witness(ctx, paths[side]); witnesses[side] != nil {
			witnesses[side].Mode = x.Mode
		}
		if reason := e.reason(paths[side], witnesses[side]); reason != "" && x.Verdict == Undefined {
			x.Reasons, unsure = append(x.Reasons, reason), unsure || reason != TooShort
		}
	}
	x.LowerWitness, x.UpperWitness = witnesses[code.Lower], witnesses[code.Upper]
	x.completeReasons(clipped, unsure)
	b := treeBuilder{Evaluator: e, ctx: ctx, mode: x.Mode}
	x.Tree = b.node(e.machine.Program.Specs[0].Node, step, paths)
	x.Tree.Time = x.Time
	return x, ctx.Err()
}

type treeBuilder struct {
	*Evaluator
	ctx   context.Context
	mode  int
	nodes int
}

// base returns the instruction that computes an outline node, or its negation:
// a double negation leaves only that one computed.
func (b *treeBuilder) base(outline int32) (instr int32, negated bool) {
	p := b.machine.Program
	instr = p.Outline[outline].Instr
	if in := p.Instrs[instr]; in.Op == code.Not {
		return in.A, true
	}
	return instr, false
}

// node explains an outline node at a step. paths holds, by the spec's bound,
// what is left of the path that decides it, if that goes through here.
func (b *treeBuilder) node(outline int32, step int, paths [2][]vm.Link) *Node {
	m, written := b.machine, b.machine.Program.Outline[outline]
	instr, negated := b.base(outline)
	n := &Node{Text: written.Text, Name: written.Name, DecidesLower: paths[code.Lower] != nil, DecidesUpper: paths[code.Upper] != nil}
	value := m.At(instr, step)
	own := vm.Link{Instr: instr, Step: step}
	if value.False() {
		own.Side = code.Upper
	}
	if n.LowerCause, n.UpperCause = b.causes(instr, step); negated {
		value, n.LowerCause, n.UpperCause = value.Not(), n.UpperCause, n.LowerCause
	}
	n.set(m.Time(step), value)
	n.LowerCause.Mode, n.UpperCause.Mode = b.mode, b.mode
	if b.nodes++; len(written.Children) == 0 || b.ctx.Err() != nil {
		return n
	}

	whole := m.Path(own)
	ownPath := b.below(whole, written.Children)
	for side, path := range paths {
		paths[side] = b.below(path, written.Children)
	}
	for _, child := range written.Children {
		childInstr, _ := b.base(child)
		var taken [2][]vm.Link
		for side, path := range paths {
			if path != nil && path[0].Instr == childInstr {
				taken[side] = path
			}
		}
		lower, upper := taken[code.Lower], taken[code.Upper]
		if b.nodes > maxNodes {
			// Operands that are the same formula would each repeat the path.
			paths = [2][]vm.Link{unless(lower != nil, paths[code.Lower]), unless(upper != nil, paths[code.Upper])}
		}
		switch from, to := m.Needed(childInstr); {
		case lower != nil && upper != nil && lower[0].Step != upper[0].Step:
			n.Children = append(n.Children, b.node(child, lower[0].Step, [2][]vm.Link{lower, nil}), b.node(child, upper[0].Step, [2][]vm.Link{nil, upper}))
		case lower != nil || upper != nil:
			n.Children = append(n.Children, b.node(child, slices.Concat(lower, upper)[0].Step, taken))
		case b.nodes > maxNodes:
			n.Omitted++
		case from < to:
			if at, ok := b.telling(childInstr, whole, ownPath); ok {
				n.Children = append(n.Children, b.node(child, min(max(at, from), to-1), taken))
			}
		}
	}
	if written.Text == "rise" || written.Text == "fall" {
		b.bothSteps(n, written.Children[0], step)
	}
	return n
}

// telling returns the step at which to show an operand that decides neither of
// the spec's bounds. path is its parent's own, and below the end of it that is an operand's.
func (b *treeBuilder) telling(operand int32, path, below []vm.Link) (step int, ok bool) {
	if below != nil && below[0].Instr == operand {
		return below[0].Step, true
	}
	for _, link := range path[:len(path)-len(below)] {
		if op := b.machine.Program.Instrs[link.Instr].Op; below != nil && (op == code.Until || op == code.Since) {
			return b.machine.Partner(link, operand, below[0].Step)
		}
	}
	return path[0].Step, true
}

// bothSteps makes sure that rise or fall shows its operand before and after the edge.
func (b *treeBuilder) bothSteps(n *Node, operand int32, step int) {
	instr, _ := b.base(operand)
	from, to := b.machine.Needed(instr)
	for at := max(step-1, from); at < min(step+1, to) && b.nodes <= maxNodes; at++ {
		if !slices.ContainsFunc(n.Children, func(c *Node) bool { return c.Time == b.machine.Time(at) }) {
			n.Children = append(n.Children, b.node(operand, at, [2][]vm.Link{}))
		}
	}
	slices.SortStableFunc(n.Children, func(a, b *Node) int { return cmp.Compare(a.Time, b.Time) })
}

func unless(drop bool, path []vm.Link) []vm.Link {
	if drop {
		return nil
	}
	return path
}

// below returns path from the first of the outline nodes children that it reaches, or nil.
func (b *treeBuilder) below(path []vm.Link, children []int32) []vm.Link {
	instrs := make(map[int32]bool, len(children))
	for _, child := range children {
		instr, _ := b.base(child)
		instrs[instr] = true
	}
	if i := slices.IndexFunc(path, func(link vm.Link) bool { return instrs[link.Instr] }); i >= 0 {
		return path[i:]
	}
	return nil
}
