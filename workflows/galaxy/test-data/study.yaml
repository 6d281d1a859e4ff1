version: 1
title: Two runs
