"""The edge relaxation. CPLEX and SCIP share its cuts and its forms to branch on."""
