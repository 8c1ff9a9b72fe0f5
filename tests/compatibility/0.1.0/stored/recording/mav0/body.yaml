version: 1
date: 2020-01-01
