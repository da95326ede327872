package code

import (
	"slices"

	"github.com/pacstl/pacstl/internal/expr"
)

// Extract returns a program with the given specs of p and only what they need.
// State variables, inputs and params keep their numbers.
func (p *Program) Extract(specs ...Spec) *Program {
	out := *p
	out.Specs = slices.Clone(specs)

	var refs []*int32 // the references to the list that is cut next
	for i := range out.Specs {
		refs = append(refs, &out.Specs[i].Node)
	}
	out.Outline = keep(p.Outline, refs, func(n *Node, visit func(*int32)) {
		n.Children = slices.Clone(n.Children)
		for i := range n.Children {
			visit(&n.Children[i])
		}
	})

	refs = nil
	for i := range out.Outline {
		refs = append(refs, &out.Outline[i].Instr)
	}
	out.Instrs = keep(p.Instrs, refs, func(in *Instr, visit func(*int32)) {
		visitFirst(in.Op.Arity(), &in.A, &in.B, visit)
	})

	var tapeRefs []*int32
	refs = nil
	for i := range out.Instrs {
		if in := &out.Instrs[i]; in.Op == Bound {
			refs = append(refs, &in.A)
		} else if in.Op.Windowed() {
			tapeRefs = append(tapeRefs, &in.Lo, &in.Hi)
		}
	}
	out.Atoms = keep(p.Atoms, refs, func(*Atom, func(*int32)) {})

	refs = nil
	for i := range out.Atoms {
		a := &out.Atoms[i]
		read := a.refs()
		tapeRefs = append(tapeRefs, read[:]...)
		if a.Form != None {
			refs = append(refs, &a.Form)
		}
	}
	out.Forms = keep(p.Forms, refs, func(*Form, func(*int32)) {})

	for i := range out.Forms {
		f := &out.Forms[i]
		f.Coefs, f.Literals = slices.Clone(f.Coefs), slices.Clone(f.Literals)
		for _, list := range [...][]expr.Ref{f.Coefs, f.Literals} {
			for j := range list {
				tapeRefs = append(tapeRefs, &list[j])
			}
		}
	}
	out.Tape = keep(p.Tape, tapeRefs, func(in *expr.Instr, visit func(*int32)) {
		visitFirst(in.Op.Arity(), &in.A, &in.B, visit)
	})
	return &out
}

func visitFirst(n int, a, b *int32, visit func(*int32)) {
	if n > 0 {
		visit(a)
	}
	if n > 1 {
		visit(b)
	}
}

// keep returns, in order, the items that roots lead to, and renumbers roots and
// the items' own links. links visits a copy's references to earlier items. It
// looks at no other item, since a file may hold thousands of specs.
func keep[T any](items []T, roots []*int32, links func(item *T, visit func(*int32))) []T {
	var live []int32
	number := map[int32]int32{}
	mark := func(i *int32) {
		if _, seen := number[*i]; !seen {
			number[*i], live = 0, append(live, *i)
		}
	}
	for _, root := range roots {
		mark(root)
	}
	var item T
	for done := 0; done < len(live); done++ {
		item = items[live[done]]
		links(&item, mark)
	}
	slices.Sort(live)

	kept := slices.Grow([]T(nil), len(live))
	renumber := func(i *int32) { *i = number[*i] }
	for n, i := range live {
		number[i], kept = int32(n), append(kept, items[i])
		links(&kept[n], renumber)
	}
	for _, root := range roots {
		renumber(root)
	}
	return kept
}
