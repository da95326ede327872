package compile

import (
	"math"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/expr"
)

// list compiles a vector, or a matrix from its rows.
func (c *compiler) list(e *ast.List, s scope) value {
	if len(e.Items) == 0 {
		return c.fail(e.From, "a vector needs at least one entry")
	}
	var first, result value
	valid := true
	for i, item := range e.Items {
		v := c.numeric(item, s)
		if i == 0 {
			first = v
		}
		if v.kind == matrix {
			v = c.fail(at(item), "expected a number or a row of numbers, but %s is %s", quote(item), v)
		} else if valid && v.kind != invalid && !v.sameShape(first) {
			v = c.fail(at(item), "this item is %s, but the first is %s", v, first)
		}
		valid = valid && v.kind != invalid
		result.refs = append(result.refs, v.refs...)
	}
	switch {
	case !valid:
		return value{}
	case first.kind == vector:
		result.kind, result.cols = matrix, len(first.refs)
	default:
		result.kind = vector
	}
	return result
}

func (c *compiler) index(e *ast.Index, s scope) value {
	v := c.numeric(e.X, s)
	for _, index := range e.Indices {
		if name, ok := index.(*ast.Name); ok && name.Text == "t" && v.kind == number {
			if now := c.numeric(name, s); now.kind == number && c.Tape[now.refs[0]].Op == expr.Time {
				continue // Breach's x[t], unless t is a name of the user's
			}
		}
		if v.kind == number {
			return c.fail(at(index), "cannot index a number; the only index that it takes is t, the present time")
		}
		x, ok := c.constant(index, s, "an index")
		if !ok || v.kind == invalid {
			return value{}
		}
		n := len(v.refs) / max(v.cols, 1)
		switch {
		case x < 0 || x >= float64(n) || x != math.Trunc(x):
			return c.fail(at(index), "the index of %s must be a whole number from 0 to %d, not %v", v, n-1, x)
		case v.kind == matrix:
			v = value{kind: vector, refs: v.row(int(x))}
		default:
			v = scalar(v.refs[int(x)])
		}
	}
	return v
}

// matrixProduct multiplies a matrix by a matrix or a vector, on either side.
func (c *compiler) matrixProduct(pos ast.Pos, x, y value) value {
	left, right := x, y
	result := value{kind: vector}
	switch {
	case x.kind == vector:
		left.cols = len(x.refs)
	case y.kind == vector:
		right.cols = 1
	default:
		result = value{kind: matrix, cols: y.cols}
	}
	if left.cols != right.rows() {
		return c.fail(pos, "cannot multiply %s by %s", x, y)
	}
	column := make([]expr.Ref, left.cols)
	for i := range left.rows() {
		for j := range right.cols {
			if !c.spend(pos, len(column)) {
				return value{}
			}
			for k := range column {
				column[k] = right.row(k)[j]
			}
			result.refs = append(result.refs, c.dot(left.row(i), column))
		}
	}
	return result
}

func (c *compiler) dot(x, y []expr.Ref) expr.Ref {
	return c.reduce(expr.Add, c.pairwise(expr.Mul, value{refs: x}, value{refs: y}).refs)
}

// reduce joins refs by op, from the left.
func (c *compiler) reduce(op expr.Op, refs []expr.Ref) expr.Ref {
	result := refs[0]
	for _, ref := range refs[1:] {
		result = c.Binary(op, result, ref)
	}
	return result
}
