package main

import (
	"cmp"
	"os"
	"strings"
	"testing"
)

// A variation is a file, in which | ends a line, with flags and what must be
// said of it; a ! marks what must not. Unless it is refused or gives other
// figures, it holds the same three banks as the others.
type variation struct {
	file, flags, says string
	refused           bool
	gives             figures
}

const (
	ringHeader = "lender,borrower,amount|"
	ringRows   = "Alder,Birch,120|Birch,Cedar,40|Cedar,Alder,7.5|"
	ring       = ringHeader + ringRows
	sheetRows  = "Alder,30,600|Birch,25,450|Cedar,9,150|"
	ringSheets = "bank,capital,total_assets|" + sheetRows
)

func three(column string, alder, birch, cedar float64) figures {
	return figures{column: {"Alder": alder, "Birch": birch, "Cedar": cedar}}
}

// tryVariations writes each file under a name, beside loans.csv, matrix.csv and banks.csv.
func tryVariations(t *testing.T, name, run string, usual figures, kinds map[string][]variation) {
	t.Helper()
	t.Chdir(t.TempDir())
	write := func(name, content string) {
		if err := os.WriteFile(name, []byte(strings.ReplaceAll(content, "|", "\n")), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write("loans.csv", ring)
	write("millions.csv", "lender,borrower,amount (EUR m)|"+ringRows)
	write("matrix.csv", "0,120,0|0,0,40|7.5,0,0")
	write("banks.csv", ringSheets)
	for kind, variations := range kinds {
		for _, v := range variations {
			t.Run(kind, func(t *testing.T) {
				t.Log(v.file)
				write(name, v.file)
				c := check{Run: run + " " + v.flags, Gives: v.gives, Says: strings.Split(cmp.Or(v.says, "!\x00"), "|"), Refuses: v.refused}
				if v.gives == nil && !v.refused {
					c.Gives = usual
				}
				c.repeat(t, c.verify(t))
			})
		}
	}
}

func TestVariationsOfLoans(t *testing.T) {
	twice, both, unchecked := three("lent", 240, 80, 15), three("lent", 127.5, 160, 47.5), figures{}
	with := func(header string, tails ...string) (file string) {
		for i, row := range strings.Split(ringRows, "|")[:3] {
			file += row + "," + tails[i%len(tails)] + "|"
		}
		if header != "" {
			return "lender,borrower," + header + "|" + file
		}
		return file
	}
	const matrix = ",Alder,Birch,Cedar|"
	tryVariations(t, "f.csv", "describe --loans f.csv", three("lent", 120, 40, 7.5), map[string][]variation{
		"aggregates": {
			{file: ring + "Alder,World,120|Birch,World,40|Cedar,World,7.5", says: `left out "World"`},
			{file: ring + "5A:All reporting countries,Birch,120|5A:All reporting countries,Cedar,40", says: "All reporting countries"},
			{file: ring + "Alder,Total,120|Birch,Total,40|Total,Birch,120|Total,Total,167.5", says: `left out "Total"`},
			{file: ring + "Euro area,Birch,120|Alder,Developed countries,5", says: `--exclude "Euro area"|--exclude "Developed countries"`, gives: unchecked},
			{file: ring + "XX,Birch,120|XX,Cedar,40|XX,Alder,7.5", says: "--exclude XX", gives: unchecked},
			{file: ring + "EU27,Birch,n/a|Alder,EU27,-4|EU27,EU27,x", flags: "--exclude EU27"},
			{file: ring, flags: "--exclude Brich", says: `"Birch"`, refused: true},
			{file: ring, flags: "--exclude Cedar --banks banks.csv", gives: figures{"lent": {"Alder": 120, "Birch": 0}}},
			{file: matrix + "Alder,0,120,0|Birch,0,0,40|Cedar,7.5,0,0|Europe,1,2,3", flags: "--rows lend", says: "--exclude Europe", refused: true},
			{file: matrix + "Alder,0,120,0|Birch,0,0,40|Cedar,7.5,0,0|Europe,1,2,3", flags: "--rows lend --exclude Europe"},
			{file: matrix + "Alder,0,120,0|Birch,0,0,40|Cedar,7.5,0,0|Total,1,2,3", flags: "--rows lend --exclude Total"},
			{file: ",A,SUM,B|A,0,1,9|SUM,1,0,0|B,9,0,0", flags: "--rows lend", gives: figures{"lent": {"A": 10, "SUM": 1, "B": 9}}},
		},
		"breakdowns": {
			{file: with("amount,sector", "Total") + with("", "Banks"), says: "sector|--where"},
			{file: with("amount,maturity", "All maturities") + "Alder,Birch,100,Short", says: "maturity|--where"},
			{file: ringHeader[:22] + ",type|Alder,Birch,100,Loan|Alder,Birch,20,Total return swap|Birch,Cedar,40,Loan|Cedar,Alder,7.5,Loan", says: "type|--where"},
			{file: with("amount,code", "A") + "Alder,Birch,100,G|Alder,Birch,20,D|Birch,Cedar,30,G|Birch,Cedar,10,D", says: "count twice|--where code=A", gives: unchecked},
			{file: with("amount,layer", "repo") + with("", "bond"), flags: "--where layer=repo --where layer=bond", gives: twice},
			{file: ring + ringRows, says: "copies", gives: twice},
		},
		"dates": {
			{file: with("amount,Period", "2021Q4") + with("", "2022Q4"), says: "Period|--where Period=2022Q4", gives: twice},
			{file: with("amount,year", "2021.0") + with("", "2022.0"), flags: "--where YEAR=2022"},
			{file: with("amount,Stichtag", "31.12.2021", "31.12.2022"), says: "Stichtag|--where"},
			{file: with("amount,maturity_date", "2031-01-01", "2032-01-01"), says: "!several dates"},
			{file: with("amount,year,kind", "2021,a") + with("", "2022,b"), flags: "--where year=2021 --where kind=b", says: `"2022"`, refused: true},
			{file: with("amount,year", "2021"), flags: "--where yaer=2021", says: `"year"`, refused: true},
			{file: "date,bank,Alder,Birch,Cedar|1,Alder,0,1,0|1,Birch,0,0,1|1,Cedar,1,0,0|2,Alder,0,120,0|2,Birch,0,0,40|2,Cedar,7.5,0,0", flags: "--rows lend --where date=2"},
			{file: "date,bank,Alder,Birch|1,Alder,0,1|1,Birch,0,0|2,Alder,0,120|2,Birch,0,0|3,Alder,0,1", flags: "--rows lend", says: "--where", refused: true},
		},
		"encodings": {
			{file: ringHeader + "\x8eO\x95H,\x8fZ\x97F,1", says: "unlikely|--encoding", gives: unchecked},
			{file: ringHeader + "\x8eO\x95H,\x8fZ\x97F,1", flags: "--encoding Shift_JIS", gives: figures{"lent": {"三菱": 1, "住友": 0}}},
			{file: ringHeader + "\xa3\xf3d\x9f,B,1", says: `"Łódź", pass --encoding windows-1250`, gives: unchecked},
			{file: ringHeader + "Soci\xe9t\xe9,B,1", says: "--encoding|!unlikely", gives: figures{"lent": {"Société": 1, "B": 0}}},
			{file: ringHeader + "Société,B,1", flags: "--encoding latin1", gives: figures{"lent": {"Société": 1, "B": 0}}},
			{file: ringHeader + "Soci\xe9t\xe9,B,1", flags: "--encoding utf-8", says: "line 2|--encoding", refused: true},
			{file: ring, flags: "--encoding klingon", says: "WHATWG", refused: true},
			{file: ringHeader + "Alder,Birch,１２０|Birch,Cedar,４０|Cedar,Alder,７．５"},
		},
		"numeric labels": {
			{file: ",1.0,2.0|1,0,5|2,7,0", flags: "--rows lend", gives: figures{"lent": {"1": 5, "2": 7}}},
			{file: ",1.5,2.25|1.5,0,5|2.25,7,0", flags: "--rows lend", gives: figures{"lent": {"1.5": 5, "2.25": 7}}},
			{file: ";1,0;2,0|1,0;0;5,5|2,0;7;0", flags: "--rows lend", gives: figures{"lent": {"1,0": 5.5, "2,0": 7}}},
			{file: "nan,10.0,20.0|10.0,0,5|20.0,7,0", flags: "--rows lend", gives: figures{"lent": {"10.0": 5, "20.0": 7}}},
			{file: ",1.0,2.0|1.0,,5|2.0,7,", flags: "--rows lend", gives: figures{"lent": {"1.0": 5, "2.0": 7}}},
			{file: ",101.0,205.0|101.0,,5|205.0,7,", flags: "--rows lend", gives: figures{"lent": {"101.0": 5, "205.0": 7}}},
			{file: "0.0,1.0,2.0|1.0,0,5|2.0,7,0", flags: "--rows lend", says: "--labels", refused: true},
			{file: ",1.5,2.5|1.5,,4|2.5,4,", flags: "--rows lend", gives: figures{"lent": {"1": 4, "2": 5.5, "3": 6.5}}},
		},
		"names": {
			{file: ringHeader + "Crédit Nord,B,1|Credit Nord,B,1", says: `"Credit Nord" and "Crédit Nord"`, gives: unchecked},
			{file: ringHeader + "Birch Limited,B,1|BIRCH LTD,B,1|Elm S.A.,B,1|Elm,B,1", says: "BIRCH LTD|Elm S.A.", gives: unchecked},
			{file: ring + "Brich,Cedar,1", says: `"Birch" and "Brich"`, gives: unchecked},
			{file: ringHeader + "Bank A,Bank B,1|Bank 1,Bank 11,1|Iceland,Ireland,1", says: "!two banks", gives: unchecked},
			{file: ring + "#REF!,Alder,1", says: "#REF!", refused: true},
			{file: ring + "Alder,#N/A,1", flags: `--exclude "#N/A"`},
		},
		"odd amounts": {
			{file: ring + "Alder,Cedar,(2)|Alder,Birch,−3", flags: "--negative drop", says: "2 negative amounts, of -5"},
			{file: matrix + "Alder,0,120,-7.5|Birch,0,0,40|Cedar,0,0,0", flags: "--rows lend --negative reverse"},
			{file: matrix + "Alder,0,120,-7.5|Birch,0,0,40|Cedar,0,0,0", flags: "--rows lend", says: "line 2, column 4|--negative", refused: true},
			{file: ring + "Alder,Alder,5|Birch,Birch,-1", flags: "--self-loans drop", says: "2 self-loans, of 4"},
			{file: ring + "Alder,Alder,5", says: "--self-loans", refused: true},
			{file: ring + "Alder,Cedar,NaN", says: "--missing drop", refused: true},
			{file: ring + "Alder,Cedar,NaN|,Cedar,4", flags: "--missing drop", says: "without an amount|nameless"},
			{file: ring + "Alder,Cedar,2024-05-07", says: "amount", refused: true},
			{file: ring, flags: "--loans-scale 2", gives: twice},
		},
		"headers": {
			{file: "LENDERID,BORROWERID,LOANAMOUNT|" + ringRows}, {file: "fromnode,tonode,amounteur|" + ringRows},
			{file: "creditorname,debtorname,exposures|" + ringRows}, {file: "Lendingbank,Borrowingbank,Values|" + ringRows},
			{file: "sources,targets,weight|" + ringRows}, {file: "reporting_country,counterparty_country,claims_usd_2022|" + ringRows, says: "as the lender"},
			{file: "Geber,Nehmer,Betrag|" + ringRows, says: "--lender-column|Betrag", refused: true},
			{file: "Geber,Nehmer,Betrag|" + ringRows, flags: "--lender-column 1 --borrower-column Nehmer --amount-column betrag"},
			{file: "Geber,Nehmer,Betrag|" + ringRows, flags: "--lender-column 1 --borrower-column 2 --amount-column Betrag"},
		},
		"no header": {
			{file: "Alder,Birch|Birch,Cedar|Cedar,Alder", flags: "--lender-column 1 --borrower-column 2", says: "header", gives: three("lent", 1, 1, 1)},
			{file: "# a graph, of 3 nodes|# FromNodeId\tToNodeId|1\t2|2\t1|2\t3", flags: "--lender-column 1 --borrower-column 2", gives: figures{"lent": {"1": 1, "2": 2, "3": 0}}},
			{file: "% asym|2 1|1 2|1 3", flags: "--lender-column 2 --borrower-column 1", gives: figures{"lent": {"1": 1, "2": 1, "3": 1}}},
			{file: "i,j|1,2|2,1", flags: "--lender-column 1 --borrower-column 2", gives: figures{"lent": {"1": 1, "2": 1}}},
			{file: "0 1|1 2|2 0", flags: "--lender-column 0 --borrower-column 1", says: "header|from 1", refused: true},
			{file: "1 2|2 3|3 1", says: "--lender-column 1 --borrower-column 2", refused: true},
			{file: ringRows, flags: "--lender-column 1 --borrower-column 2", says: "--amount-column", refused: true},
			{file: ringRows, flags: "--lender-column 1 --borrower-column 2 --amount-column none", gives: three("lent", 1, 1, 1)},
			{file: "0,1,2|" + ringRows, flags: "--lender-column 1 --borrower-column 2 --amount-column 3"},
			{file: ring, flags: "--lender-column 1 --borrower-column 2"},
		},
		"both ways": {
			{file: with("amount,type", "undirected", "Directed", "Directed"), gives: three("lent", 120, 160, 7.5)},
			{file: with("amount,directed", "FALSE"), gives: both}, {file: with("amount,Type", "Undirected"), flags: "--reciprocal", gives: both},
			{file: "Source,Target,Type,Id|Alder,Birch,Undirected,0|Birch,Cedar,Undirected,1", gives: three("lent", 1, 2, 1)},
			{file: matrix + "Alder,0,120,7.5|Birch,,0,40|Cedar,,,0", flags: "--rows lend --reciprocal", gives: both},
			{file: ring + "Birch,Alder,120", flags: "--reciprocal", says: "counts twice", gives: unchecked},
		},
		"units": {
			{file: with("amount,ccy", "GBP", "JPY"), says: "ccy|GBP|JPY|--where"}, {file: with("amount,in", "USD", "EUR"), says: "USD|EUR"},
			{file: with("amount,Unit", "Million", "Millions"), says: "!--where"},
			{file: "lender,borrower,amount,unit|Alder,Birch,120,millions|Birch,Cedar,40000,thousands|Cedar,Alder,7.5,millions", says: "thousands|millions"},
			{file: "lender,borrower,amount,UNIT_MULT|Alder,Birch,120,6|Birch,Cedar,0.04,9|Cedar,Alder,7.5,6", says: "UNIT_MULT"},
			{file: with("amount,rate from currency,debt falling in within a year", "1.1,5", "0.7,6"), says: "!--where"},
			{file: with("amount,rate,unit", "2,%"), says: "another column"},
			{file: with("amount,unit", "EUR", "%"), says: `"%"|--where`, refused: true},
			{file: ringHeader + "name,name,USD bn|" + ringRows}, {file: ringHeader + "-,-,(in thousands)|" + ringRows}, {file: ringHeader + ",,€m|" + ringRows},
			{file: ringHeader + ",,Mio. Kronen|" + ringRows, says: "Mio. Kronen"},
			{file: ringHeader + ",,EUR '000|" + ringRows}, {file: ringHeader + ",,%|" + ringRows, says: "percentage", refused: true},
			{file: matrix + ",EUR m,EUR m,EUR m|Alder,0,120,0|Birch,0,0,40|Cedar,7.5,0,0", flags: "--rows lend"},
		},
		"rival amounts": {
			{file: with("balance,loan", "L-1", "L-2", "L-3"), says: "loan"}, {file: with("exposure,claim", "70012", "70391", "70155"), says: "claim|--amount-column"},
			{file: with("value,notional_eur", "5"), says: "notional_eur|--amount-column"}, {file: with("weight,Betrag", "5"), says: "Betrag|--amount-column"},
			{file: with("amount,net_exposure", "5"), says: "net_exposure|--amount-column"}, {file: with("exposure,exposure (%)", "5")},
			{file: with("EAD,loan_id", "1", "2", "3"), says: "EAD|--amount-column"}, {file: with("gross,net", "5"), says: "--amount-column", refused: true},
		},
	})
}

func TestVariationsOfSheets(t *testing.T) {
	usual, capital, unchecked := three("capital", 30, 25, 9), three("capital", 30, 25, 9), figures{}
	usual["liquid_assets"] = three("x", 480, 410, 142.5)["x"]
	const (
		debts    = "Alder,600,570|Birch,450,425|Cedar,150,141"
		external = "Alder,480,562.5|Birch,410,305|Cedar,142.5,101"
		long     = "Alder,K,30|Alder,A,600|Birch,A,450|Birch,K,25|Cedar,K,9|Cedar,A,150|"
		items    = "--banks-items item --banks-column capital=K --banks-column total_assets=A"
		ratios   = "Alder,0.05,600|Birch,0.06,450|Cedar,0.06,150"
		large    = "Alder,0.03,0.6|Birch,0.025,0.45|Cedar,0.009,0.15"
	)
	tryVariations(t, "f.csv", "clear --model cascade --bank Alder --loans loans.csv --banks f.csv", usual, map[string][]variation{
		"forms": {
			{file: "Bank,Assets,Liabilities|" + debts}, {file: "name,TotalAssets (m),TOTALLIABILITIES (m)|" + debts},
			{file: "bank,equity,total_liabilities|Alder,30,570|Birch,25,425|Cedar,9,141"}, {file: "bank,capital,external_assets|Alder,30,480|Birch,25,410|Cedar,9,142.5"},
			{file: "bank,assets,total liabilities|Alder,600,600|Birch,450,450|Cedar,150,150", says: "includes the capital", refused: true},
			{file: "bank,external asset,external liability|" + external}, {file: "bank,ExternalAsset,externalliabilities|" + external},
			{file: "bank,capital,Total asset|" + sheetRows}, {file: "bank,capital,total_assets_2022|" + sheetRows},
			{file: "bank,total_assets|Alder,600|Birch,450|Cedar,150", says: `no column "capital"`, refused: true},
		},
		"made-up figures": {
			{file: "bank,capital,TA|" + sheetRows, says: "made up|--banks-column total_assets=TA", gives: capital},
			{file: "bank,capital,Bilanzsumme|" + sheetRows, says: "Bilanzsumme|--banks-column", gives: capital},
			{file: "bank,capital,total_assets|Alder,30,600|Birch,25,n/a|Cedar,9,150", says: `total_assets is blank for "Birch"`, gives: capital},
			{file: ringSheets, flags: "--banks-column total_assets=none", says: "made up", gives: capital},
			{file: "bank,volatility,Kapital|Alder,0.1,30|Birch,0.1,25|Cedar,0.1,9", says: "Kapital|from the ratios", gives: unchecked},
		},
		"totals": {
			{file: ringSheets + "Total,64,1200", says: "total row"}, {file: ringSheets + ",64,1200"}, {file: ringSheets + "Total,70,1300"}, {file: ringSheets + "Total,,|,-,-"},
			{file: ringSheets + "All EU banks,64,1200|Average,21.3,400"}, {file: "bank,capital,total_assets|Alder,30,600|Birch,25,450|Subtotal,55,1050|Cedar,9,150|Subtotal,9,150"},
			{file: ringSheets + "ALL,4,80", says: `"ALL"`, gives: figures{"capital": {"Alder": 30, "Birch": 25, "Cedar": 9, "ALL": 4}}},
			{file: ringSheets + "Total Bank,4,80", gives: figures{"capital": {"Alder": 30, "Birch": 25, "Cedar": 9, "Total Bank": 4}}},
			{file: ringSheets + "Euro area,900,x", flags: `--exclude "Euro area"`},
		},
		"by order": {
			{file: ringSheets + "Total,64,1200", flags: "--loans matrix.csv --rows lend --match-by-order"},
			{file: ringSheets + "Elm,1,5", flags: "--loans matrix.csv --rows lend --match-by-order", says: "4 rows for 3 banks", refused: true},
			{file: ringSheets, flags: "--loans matrix.csv --rows lend --match-by-order --exclude Cedar", gives: figures{"lent": {"Alder": 120, "Birch": 0}}},
			{file: "capital,total_assets|30,600|25,450|9,150", flags: "--match-by-order"}, {file: "30|25|9", says: "--match-by-order", refused: true},
		},
		"long form": {
			{file: "bank,item,value|" + long, flags: items}, {file: "bank,item,x|" + long + "Alder,Auditor,Smith|Alder,Auditor,Jones", flags: items + " --banks-values x"},
			{file: "bank,item,value|" + strings.NewReplacer(",K,", ",CET1,", ",A,", ",Total assets,").Replace(long), flags: "--banks-items item"},
			{file: "bank,item,value|" + strings.ReplaceAll(long, ",K,", ",CET1,"), says: "--banks-items item", refused: true},
			{file: "bank,item,value|" + long + "Elm,Staff,4", flags: items, says: `capital has no value for "Elm"`, refused: true},
			{file: "bank,item,value|" + long, flags: "--banks-items item --banks-column capital=CET1", says: `"K", "A"`, refused: true},
			{file: "bank,item,value|" + strings.NewReplacer(",K,", ",1,", ",A,", ",2,").Replace(long), flags: "--banks-items item --banks-column capital=1 --banks-column total_assets=2"},
			{file: "bank,item,value,year|Alder,K,1,2021|Alder,K,30,2022|Alder,A,600,2022|Birch,K,25,2022|Cedar,K,9,2022", flags: items, says: "--banks-where year=2022", refused: true},
			{file: "bank,capital,date|Alder,1,2021|Alder,2,2022|Birch,1,2022|Cedar,1,2022", says: "--banks-where date=2022", refused: true},
		},
		"own names": {
			{file: "Institut,capital,total_assets|" + sheetRows, says: "Institut"}, {file: sheetRows, flags: "--banks-column bank=1 --banks-column capital=2 --banks-column total_assets=3"},
			{file: ",capital,assets,company,total equity|Alder,30,600,x,no|Birch,25,450,x,no|Cedar,9,150,x,no"},
			{file: "bank,2021,2022|" + sheetRows, flags: "--banks-column capital=2021 --banks-column total_assets=2022"},
			{file: ringSheets, flags: "--banks-column capitol=x", says: `"capital"`, refused: true}, {file: ringSheets, flags: "--banks-column total_assets=TA", says: `"TA"`, refused: true},
			{file: "id,short,capital|1,Alder,30|2,Birch,25|3,Cedar,9", says: "--banks-column bank=short", refused: true},
		},
		"ratios": {
			{file: "bank,CET1 ratio,total_assets|" + ratios, says: "CET1 ratio", refused: true}, {file: "bank,equity/assets,assets|" + ratios, says: "equity/assets", refused: true},
			{file: "bank,capital_pct|Alder,5|Birch,6|Cedar,6", says: "capital_pct", refused: true}, {file: "bank,capital,total_assets|" + ratios, says: "ratio", gives: unchecked},
			{file: "bank,Tier 1 (%),Tier 1,assets|Alder,5,30,600|Birch,5,25,450|Cedar,6,9,150"},
			{file: "bank,K (%),assets|Alder,5,600|Birch,6,450|Cedar,6,150", flags: `--banks-column "capital_ratio=K (%)"`, gives: three("capital", 30, 27, 9)},
		},
		"rival capital": {
			{file: "bank,CET1 capital,assets,Equities|Alder,30,600,2|Birch,25,450,1|Cedar,9,150,0", says: "Equities|--banks-column"},
			{file: "bank,equity,assets,Total capital|Alder,30,600,33|Birch,25,450,27|Cedar,9,150,9", says: "Total capital|--banks-column"},
			{file: "bank,capital,assets,own funds|Alder,30,600,99|Birch,25,450,99|Cedar,9,150,99", says: "own funds|--banks-column"},
			{file: "bank,Equity,assets,Corporates|Alder,30,600,99|Birch,25,450,99|Cedar,9,150,99", says: "classes of exposure"},
			{file: "bank,cet1,assets,tier1|Alder,30,600,31|Birch,25,450,26|Cedar,9,150,9", says: "--banks-column", refused: true},
		},
		"units": {
			{file: "bank,capital_bn,assets_bn|" + large, flags: "--loans millions.csv", says: "--banks-scale 1000", refused: true},
			{file: "In billions of euros|bank,capital,assets|" + large, flags: "--loans millions.csv", says: "--banks-scale 1000", refused: true},
			{file: "bank,capital,assets|,EUR '000,EUR '000|Alder,30000,600000|Birch,25000,450000|Cedar,9000,150000", flags: "--loans millions.csv", says: "--banks-scale 0.001", refused: true},
			{file: "bank,capital (USD m),assets|" + sheetRows, flags: "--loans millions.csv", says: "USD m|EUR m|--banks-scale", refused: true},
			{file: "bank,capital,unit|Alder,1,bn|Birch,1,bn|Cedar,1,bn", flags: "--loans millions.csv", says: "--banks-scale 1000", refused: true},
			{file: "bank,capital (€m),assets (EUR millions)|" + sheetRows, flags: "--loans millions.csv", says: "!unit"},
			{file: "bank,capital,assets|" + large, says: "--banks-scale", refused: true},
			{file: "bank,capital,assets|Alder,3e4,6e5|Birch,25e3,45e4|Cedar,9e3,15e4", says: "--banks-scale", gives: unchecked},
			{file: "bank,capital (m),assets (bn)|Alder,30,0.6|Birch,25,0.45|Cedar,9,0.15", flags: `--banks-column "total_assets=assets (bn)"`},
		},
	})
}

func TestVariationsOfLosses(t *testing.T) {
	tryVariations(t, "f.csv", "clear --model cascade --loans millions.csv --banks banks.csv --losses f.csv", three("net_worth", 27, 25, 8), map[string][]variation{
		"losses": {
			{file: "bank,loss|Alder,3|Cedar,1|Total,4"}, {file: "bank,case,loss|Alder,a,3|Cedar,a,1|Alder,b,9", flags: "--losses-where case=a"},
			{file: "bank,case,loss|Alder,a,3|Alder,b,9", says: "--losses-where case=b", refused: true},
			{file: "Institut,Verlust|Alder,3000|Cedar,1000", flags: "--losses-column bank=Institut --losses-column loss=Verlust --losses-scale 0.001"},
			{file: "bank,item,value|Alder,adverse,3|Cedar,adverse,1|Alder,base,1", flags: "--losses-items item --losses-column external_asset_loss=adverse"},
			{file: "bank,loss|Alder,-3|Cedar,-1", says: "--losses-negative", refused: true}, {file: "bank,loss|Alder,-3|Cedar,-1", flags: "--losses-negative reverse"},
			{file: "bank,loss (EUR bn)|Alder,3", says: "--losses-scale 1000", refused: true}, {file: "bank,loss (%)|Alder,3", says: "percentage", refused: true},
			{file: "bank,loss|Alder,3|Cedar,1|Birch,", flags: "--losses-missing drop"},
		},
	})
}
