package ast_test

import (
	"fmt"
	"log"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/grammar"
)

func ExampleFormat() {
	file, err := grammar.Parse("low.stl", []byte("param top=2; spec low=always[0:5](z<=top) # metres"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(ast.Format(file))
	// Output:
	// param top = 2
	// spec low = G[0, 5] (z <= top)  # metres
}

// This lists the atoms of a formula.
func ExampleInspect() {
	file, err := grammar.Parse("", []byte("G (x>0 -> F[0, 2] 0≤y≤1)"))
	if err != nil {
		log.Fatal(err)
	}
	ast.Inspect(file.Statements[0].(*ast.Spec).Value, func(e ast.Expr) bool {
		_, atom := e.(*ast.Compare)
		if atom {
			fmt.Println(ast.String(e))
		}
		return !atom
	})
	// Output:
	// x > 0
	// 0 <= y <= 1
}
