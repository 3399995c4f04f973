"""A matching of the greatest weight, by Edmonds' blossoms."""
