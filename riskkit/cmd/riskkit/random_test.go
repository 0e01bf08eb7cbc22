package main

import (
	"strings"
	"testing"
)

func TestExtensionFlags(t *testing.T) {
	const small = " --size 40 --trials 20"
	for line, want := range map[string]string{
		"periods --periods 2 --replace --shocked 3 --shock-every 2" + small: "period,mean_failures,std_error,survivors,mean_leverage\n1,",
		"generate --network cayley --size 5 --degree 4 --loan-exponent 0.5": "B000,B001,2\n",
		"generate --size 99 --assortativity 0.2 --loan-exponent 1":          ",72\n",
		"sweep --vary loan-exponent --values 0,1" + small:                   "missing where the loan exponent is not 0",
		"sweep --vary shocked --values 1,2" + small:                         "for one shocked bank",
		"predict --mean --network cayley --degree 4 --loan-exponent 1":      "\n4,,\n",
		"predict --method branching --network power-law --loan-exponent 1":  "branching theory is for loans of 1",
		"predict --by-distance --loan-exponent 1":                           "does not cover",
		"simulate --mean --size 4e1 --trials 1e1":                           "\n10,10,",
		"predict --mean --finite --size 10 --degree 9":                      "\n9,9,0\n",
		"predict --mean --finite --size 50":                                 "Short loops account for 0.1",
		"predict --size 50":                                                 "pass --finite",
		"predict --finite --network cayley":                                 "Erdős–Rényi and Barabási–Albert networks only",
		"predict --finite --size 5":                                         "at most N − 1 = 4",
		"predict --finite --network ba --size 1e6":                          "up to 5,000 banks",
		"predict --finite --loans x.csv":                                    "does not apply with --loans",
		"sweep --finite --size 10 --degrees 9 --trials 2":                   "\n9,9,0,9,9\n",
		"sweep --finite --network cayley --degrees 3":                       "networks only",
		"simulate --size 1e9":                                               "N = 1000000000: it must be from 1 to 20000000",
		"simulate --size 1e99":                                              "too large",
		"generate --size 2.5":                                               "use a whole number",
		"generate --loan-exponent NaN":                                      "from -5 to 5",
		"generate --assortativity 0.1 --loan-exponent 6":                    "from -5 to 5",
		"predict --loan-exponent 6":                                         "from -5 to 5",
		"simulate --shocked 0":                                              "from 1 to N = 500",
		"simulate --shocked 501":                                            "from 1 to N = 500",
		"simulate --shocked 2 --shock all":                                  "one at a time",
		"sweep --vary shocked --values 1.5":                                 "whole number of banks",
		"sweep --vary shocked --values 2 --shocked 2":                       "while it is varied",
		"periods --periods 0":                                               "periods T = 0",
		"periods --shock-every 0":                                           "at least 1",
	} {
		if _, stdout, stderr := call(t.Context(), line, ""); !strings.Contains(stdout+stderr, want) {
			t.Errorf("%s: want %q in\n%.300s%s", line, want, stdout, stderr)
		}
	}
}
